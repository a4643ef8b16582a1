// Where the open files lie, in one pool of fixed size. While all fragments fit, finding a cluster reads no FAT.
// When they do not, the longest list is thinned so that no gap in it spans `spacing` clusters: the gaps are walked.

/** Clusters in a row. */
@unmanaged
export class Extent {
  /** The place in the file, in clusters. */
  index!: u32;
  cluster!: u32;
  length!: u32;

  @inline
  get end(): u32 {
    return this.index + this.length;
  }
}

const EXTENT_BYTES = offsetof<Extent>() as i32;

@final
export class ExtentPool {
  used: i32 = 0;
  lists: ExtentList | null = null;
  private store: usize;

  constructor(readonly capacity: i32) {
    this.store = __alloc(capacity * EXTENT_BYTES);
  }

  @inline
  addressOf(place: i32): usize {
    assert(place >= 0 && place <= this.capacity);
    return this.store + place * EXTENT_BYTES;
  }

  /** Gives a list `count` places, and moves the lists above it. */
  resize(list: ExtentList, count: i32): void {
    if (!list.count) list.start = this.used;
    const end = list.start + list.count;
    const change = count - list.count;
    memory.copy(this.addressOf(end + change), this.addressOf(end), (this.used - end) * EXTENT_BYTES);
    for (let other = this.lists; other; other = other!.next) if (other.start > list.start) other.start += change;
    this.used += change;
    list.count = count;
  }

  /** A list keeps two extents at least, and the pool has more than two for each list. */
  makeRoom(): void {
    while (this.used == this.capacity) {
      let longest = this.lists!;
      for (let list = longest.next; list; list = list!.next) if (list.count > longest.count) longest = list;
      assert(longest.count > 2);
      longest.thin();
    }
  }
}

/** Extents of one file, in order. The first and the last are always among them. */
@final
export class ExtentList {
  start: i32 = 0;
  count: i32 = 0;
  readonly next: ExtentList | null;
  private spacing: u32 = 1;

  constructor(private pool: ExtentPool) {
    this.next = pool.lists;
    pool.lists = this;
  }

  @inline
  at(place: i32): Extent {
    assert(place >= 0 && place < this.count);
    return changetype<Extent>(this.pool.addressOf(this.start + place));
  }

  get last(): Extent {
    return this.at(this.count - 1);
  }

  /** The place of the last extent that starts at or before `index`. */
  search(index: u32): i32 {
    let low = 0;
    for (let high = this.count - 1; low < high;) {
      const middle = (low + high + 1) >> 1;
      if (this.at(middle).index <= index) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  add(index: u32, cluster: u32, length: u32): void {
    if (this.count < 2 || this.last.end - this.at(this.count - 2).end >= this.spacing) {
      this.pool.makeRoom();
      this.pool.resize(this, this.count + 1);
    }
    const extent = this.last;
    extent.index = index;
    extent.cluster = cluster;
    extent.length = length;
  }

  /** Forgets the extents that start at or after `index`. */
  cut(index: u32): void {
    if (this.count) this.pool.resize(this, index ? this.search(index - 1) + 1 : 0);
    if (!index) this.spacing = 1;
  }

  thin(): void {
    this.spacing = this.spacing >> 31 ? u32.MAX_VALUE : this.spacing * 2;
    let kept = 1;
    for (let place = 1; place < this.count; place++) {
      if (place < this.count - 1 && this.at(place).end - this.at(kept - 1).end < this.spacing) continue;
      memory.copy(changetype<usize>(this.at(kept++)), changetype<usize>(this.at(place)), EXTENT_BYTES);
    }
    this.pool.resize(this, kept);
  }
}
