// A disk's two lists of bad blocks. Both lie in memory as they do in the saved record.
import { Bytes } from "../../support/bytes";
import { MAX_FLAWED_BLOCKS, MAX_GROWN_DEFECTS } from "../../support/limits";

const ADDRESS_BYTES: i32 = 8;

/** After its address, a flawed block has the check bytes that the host wrote, and those that its data should have. */
export const enum Flaw {
  WrittenCheck = 8,
  TrueCheck = 12,
  Bytes = 16,
}

/** Entries that begin with a block address, in rising order. */
@final
export class BlockList {
  readonly bytes: Bytes;
  /** In bytes. */
  length: i32 = 0;

  constructor(
    readonly entryBytes: i32,
    capacity: i32,
  ) {
    this.bytes = Bytes.allocate(entryBytes * capacity);
  }

  static ofGrownDefects(): BlockList {
    return new BlockList(ADDRESS_BYTES, MAX_GROWN_DEFECTS);
  }

  static ofFlaws(): BlockList {
    return new BlockList(Flaw.Bytes, MAX_FLAWED_BLOCKS);
  }

  /** The place of the first entry from `block` on, or `length`. */
  seek(block: u64): i32 {
    let at = 0;
    while (at < this.length && this.bytes.be64(at) < block) at += this.entryBytes;
    return at;
  }

  /** Whether any block from `first` up to `end`, which is not included, is listed. */
  touches(first: u64, end: u64): bool {
    return this.seek(first) != this.seek(end);
  }

  hasRoomFor(block: u64): bool {
    return this.length < this.bytes.length || this.touches(block, block + 1);
  }

  /** Gives the place of the block's entry, which may be an old one. There must be room. */
  add(block: u64): i32 {
    const at = this.seek(block);
    if (this.touches(block, block + 1)) return at;
    this.bytes.copyFrom(at + this.entryBytes, this.bytes, at, this.length - at);
    this.bytes.setBe64(at, block);
    this.length += this.entryBytes;
    return at;
  }

  /** True if there was any. */
  remove(first: u64, end: u64): bool {
    const from = this.seek(first);
    const to = this.seek(end);
    this.bytes.copyFrom(from, this.bytes, to, this.length - to);
    this.length -= to - from;
    return to > from;
  }

  equals(other: BlockList): bool {
    return this.length == other.length && this.bytes.firstDifference(0, other.bytes, 0, this.length) < 0;
  }

  copyFrom(other: BlockList): void {
    this.length = other.length;
    this.bytes.copyFrom(0, other.bytes, 0, other.length);
  }

  /** Takes the entries of a saved section that are on a medium of this size. */
  load(section: Bytes, blocks: u64): void {
    for (let at = 0; at + this.entryBytes <= section.length; at += this.entryBytes) {
      const block = section.be64(at);
      if (block < blocks && this.hasRoomFor(block)) this.bytes.copyFrom(this.add(block), section, at, this.entryBytes);
    }
  }
}
