/** The size of a folder that only the FAT puts an end to. */
export const UNSIZED: u64 = u64.MAX_VALUE;

export const enum Attribute {
  ReadOnly = 0x01,
  Hidden = 0x02,
  VolumeLabel = 0x08,
  Folder = 0x10,
  Archive = 0x20,
}

/** The board has no calendar, so new files are dated 1 January 2026. The date is above the time. */
export const TIMESTAMP: u32 = (((2026 - 1980) << 9) | (1 << 5) | 1) << 16;

/** What a directory entry says of where its data lies. */
@final
export class Stream {
  first: u32 = 0;
  contiguous: bool = false;
  size: u64 = 0;

  set(first: u32, size: u64, contiguous: bool): Stream {
    this.first = first;
    this.size = size;
    this.contiguous = contiguous;
    return this;
  }

  copy(other: Stream): void {
    this.set(other.first, other.size, other.contiguous);
  }

  equals(other: Stream): bool {
    return this.first == other.first && this.size == other.size && this.contiguous == other.contiguous;
  }
}

/** A file or a folder as its directory has it, less the name. */
@final
export class Entry {
  readonly data: Stream = new Stream();
  /** exFAT's ValidDataLength. Past it the clusters hold leftovers, and the file reads as zeros. */
  validSize: u64 = 0;
  attributes: u32 = 0;
  damaged: bool = false;
  /** The folder that holds the entry, and the slot there from which it can be read again. */
  readonly parent: Stream = new Stream();
  slot: u32 = 0;

  get isFolder(): bool {
    return (this.attributes & Attribute.Folder) != 0;
  }

  copy(other: Entry): void {
    this.data.copy(other.data);
    this.parent.copy(other.parent);
    this.validSize = other.validSize;
    this.attributes = other.attributes;
    this.damaged = other.damaged;
    this.slot = other.slot;
  }

  isSameAs(other: Entry): bool {
    return this.parent.first == other.parent.first && this.slot == other.slot;
  }
}
