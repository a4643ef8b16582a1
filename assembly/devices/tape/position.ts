/** As a goal's block or file: this one sets no limit. */
export const ANY: u32 = u32.MAX_VALUE;

/** A place between two objects of a tape. */
export class Position {
  /** The records and filemarks before it. */
  block: u32 = 0;
  /** The filemarks alone. */
  file: u32 = 0;
  /** In the image. */
  offset: u64 = 0;

  set(block: u32, file: u32, offset: u64): void {
    this.block = block;
    this.file = file;
    this.offset = offset;
  }

  copyFrom(other: Position): void {
    this.set(other.block, other.file, other.offset);
  }

  /** A goal is the first position that has reached either its block or its file. */
  isShortOf(block: u32, file: u32): bool {
    return this.block < block && this.file < file;
  }
}
