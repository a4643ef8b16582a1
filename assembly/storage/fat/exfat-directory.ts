// The directories of exFAT: sets of a file entry, a stream extension and names, under one checksum.
import { SECTOR_BYTES } from "../../ports/port";
import { Bytes } from "../../support/bytes";
import { Chain } from "./chain";
import { Directory, END_OF_DIRECTORY, SLOTS_PER_SECTOR } from "./directory";
import { Attribute, Entry, Stream, TIMESTAMP, UNSIZED } from "./entry";
import { Layout, SLOT_BYTES } from "./layout";
import { Name } from "./name";
import { SectorCache } from "./sector-cache";

export const enum EntryType {
  InUse = 0x80,
  Bitmap = 0x81,
  UpCaseTable = 0x82,
  File = 0x85,
  InUseSecondary = 0xc0,
  Stream = 0xc0,
  FileName = 0xc1,
}

/** Offsets in a set. */
const enum Field {
  SecondaryCount = 1,
  Checksum = 2,
  Attributes = 4,
  Created = 8,
  Modified = 12,
  Accessed = 16,
  StreamType = 32,
  Flags = 33,
  NameLength = 35,
  NameHash = 36,
  ValidDataLength = 40,
  FirstCluster = 52,
  DataLength = 56,
}

const ALLOCATION_POSSIBLE: u32 = 1;
const NO_FAT_CHAIN: u32 = 2;
const UNITS_PER_SLOT: i32 = 15;
const FIRST_NAME_SLOT: i32 = 2;
const MAX_SLOTS: u32 = 1 << 23;
/** In the up-case table: the next word counts letters that are their own capitals. */
const IDENTITY_RUN: u32 = 0xffff;
const MAX_UP_CASE_BYTES: u64 = 0x20000;

function addToChecksum(sum: u32, byte: u32): u32 {
  return ((sum << 15) + (sum >> 1) + byte) & 0xffff;
}

function slotsFor(nameLength: i32): i32 {
  return FIRST_NAME_SLOT + (nameLength + UNITS_PER_SLOT - 1) / UNITS_PER_SLOT;
}

function unitOffset(index: i32): i32 {
  return (FIRST_NAME_SLOT + index / UNITS_PER_SLOT) * SLOT_BYTES + 2 + 2 * (index % UNITS_PER_SLOT);
}

@final
export class ExFatDirectory extends Directory {
  upCaseBytes: u64 = 0;

  constructor(
    cache: SectorCache,
    layout: Layout,
    chain: Chain,
    private upCase: Chain,
  ) {
    super(cache, layout, chain, MAX_SLOTS, EntryType.FileName & ~EntryType.InUse);
  }

  /** Finds the bitmap or the up-case table in the root. */
  findTable(type: EntryType, table: Stream): bool {
    for (let slot: u32 = 0; slot < this.slots; slot++) {
      const bytes = this.slotAt(slot);
      if (bytes[0] == END_OF_DIRECTORY) break;
      if (bytes[0] != type) continue;
      table.set(bytes.le32(Field.FirstCluster - SLOT_BYTES), bytes.le64(Field.DataLength - SLOT_BYTES), false);
      return table.size != UNSIZED;
    }
    return false;
  }

  read(slot: u32, entry: Entry): u32 {
    for (; slot < this.slots; slot++) {
      const type = this.slotAt(slot)[0];
      if (type == END_OF_DIRECTORY) break;
      const count = type == EntryType.File ? this.stage(slot) : 0;
      if (!count) continue;
      const set = this.staged;
      this.name.length = 0;
      for (let i: u32 = 0; i < set[Field.NameLength]; i++) this.name.add(set.le16(unitOffset(i)));
      entry.attributes = set.le16(Field.Attributes);
      entry.validSize = set.le64(Field.ValidDataLength);
      entry.data.set(set.le32(Field.FirstCluster), set.le64(Field.DataLength), (set[Field.Flags] & NO_FAT_CHAIN) != 0);
      entry.damaged = !this.isSound(count) || entry.validSize > entry.data.size || entry.data.size == UNSIZED;
      entry.parent.copy(this.stream);
      entry.slot = slot;
      return slot + count;
    }
    return 0;
  }

  update(entry: Entry): void {
    const count = this.stage(entry.slot);
    if (!count || !this.isSound(count)) {
      this.cache.fail();
      return;
    }
    if ((entry.slot + 1) % SLOTS_PER_SECTOR == 0) entry.slot = this.move(entry.slot, count);
    const set = this.staged;
    set[Field.Flags] = ALLOCATION_POSSIBLE | (entry.data.contiguous && entry.data.first ? NO_FAT_CHAIN : 0);
    set.setLe64(Field.ValidDataLength, entry.validSize);
    set.setLe32(Field.FirstCluster, entry.data.first);
    set.setLe64(Field.DataLength, entry.data.size);
    set.setLe16(Field.Checksum, this.checksum(count));
    for (let i = 0; i < FIRST_NAME_SLOT; i++)
      this.editSlot(entry.slot + i).copyFrom(0, set, i * SLOT_BYTES, SLOT_BYTES);
  }

  compose(name: Name): u32 {
    const count = slotsFor(name.length);
    const set = this.staged;
    set.fill(0, set.length);
    set[0] = EntryType.File;
    set[Field.SecondaryCount] = count - 1;
    set[Field.Attributes] = Attribute.Archive;
    for (let at: i32 = Field.Created; at <= Field.Accessed; at += 4) set.setLe32(at, TIMESTAMP);
    set[Field.StreamType] = EntryType.Stream;
    set[Field.Flags] = ALLOCATION_POSSIBLE;
    set[Field.NameLength] = name.length;
    for (let i = FIRST_NAME_SLOT; i < count; i++) set[i * SLOT_BYTES] = EntryType.FileName;
    let hash: u32 = 0;
    for (let i = 0; i < name.length; i++) {
      const capital = this.upperCase(name[i]);
      hash = addToChecksum(addToChecksum(hash, capital & 0xff), capital >> 8);
      set.setLe16(unitOffset(i), name[i]);
    }
    set.setLe16(Field.NameHash, hash);
    set.setLe16(Field.Checksum, this.checksum(count));
    return count;
  }

  protected isUnused(firstByte: u32): bool {
    return !(firstByte & EntryType.InUse);
  }

  /** From the volume's own table, which the name hash has to agree with. */
  protected upperCaseOf(unit: u32): u32 {
    const end = min(this.upCaseBytes, MAX_UP_CASE_BYTES) as u32;
    let sector: Bytes | null = null;
    let inRun = false;
    for (let at: u32 = 0, letter: u32 = 0; at + 2 <= end && letter <= unit; at += 2) {
      if (at % SECTOR_BYTES == 0) sector = this.cache.read(this.upCase.sectorAt(at));
      const word = sector!.le16(at % SECTOR_BYTES);
      if (inRun) letter += word;
      else if (word != IDENTITY_RUN && letter++ == unit) return word;
      inRun = !inRun && word == IDENTITY_RUN;
    }
    return unit;
  }

  /** Copies the set at `slot`, and gives its count of slots: 0 if it is not whole. */
  private stage(slot: u32): u32 {
    const set = this.staged;
    const count = this.slotAt(slot)[Field.SecondaryCount] + 1;
    if (count * SLOT_BYTES > (set.length as u32) || slot + count > this.slots) return 0;
    for (let i: u32 = 0; i < count; i++) {
      set.copyFrom(i * SLOT_BYTES, this.slotAt(slot + i), 0, SLOT_BYTES);
      if (i && (set[i * SLOT_BYTES] & EntryType.InUseSecondary) != EntryType.InUseSecondary) return 0;
    }
    const named = set[Field.NameLength] > 0 && (slotsFor(set[Field.NameLength]) as u32) <= count;
    return named && set[0] == EntryType.File && set[Field.StreamType] == EntryType.Stream ? count : 0;
  }

  private isSound(count: u32): bool {
    return this.staged.le16(Field.Checksum) == this.checksum(count);
  }

  private checksum(count: u32): u32 {
    let sum: u32 = 0;
    for (let at = 0, end: i32 = count * SLOT_BYTES; at < end; at++) {
      if ((at & ~1) != Field.Checksum) sum = addToChecksum(sum, this.staged[at]);
    }
    return sum;
  }

  /**
   * Other systems may put a set's checksum in one sector and its sizes in the next. A power cut between the two writes
   * would make the file unreadable, so the staged set first moves, once. A cut then leaves at worst two equal entries,
   * of which the next move removes the first. Gives the new slot.
   */
  private move(slot: u32, count: u32): u32 {
    let target = this.findCopy(slot + count, count);
    if (!target) {
      target = this.findRoom(count, slot + count);
      if (target + count > this.slots) return slot;
      this.store(target, count);
    }
    for (let i: u32 = 0; i < count; i++) this.editSlot(slot + i)[0] = this.staged[i * SLOT_BYTES] & ~EntryType.InUse;
    return target;
  }

  /** 0 if there is none. */
  private findCopy(from: u32, count: u32): u32 {
    for (let slot = from; slot + count <= this.slots && this.slotAt(slot)[0] != END_OF_DIRECTORY; slot++) {
      let same: u32 = 0;
      while (
        same < count &&
        this.slotAt(slot + same).firstDifference(0, this.staged, same * SLOT_BYTES, SLOT_BYTES) < 0
      )
        same++;
      if (same == count) return slot;
    }
    return 0;
  }
}
