// Finds the card's file system: in an MBR partition, a GPT partition, or on the whole card.
import { SECTOR_BYTES } from "../../ports/port";
import { Range } from "../range";
import { FIRST_CLUSTER, hasBootSignature, Layout } from "./layout";
import { SECTOR_SHIFT, SectorCache } from "./sector-cache";

const enum Mbr {
  Table = 446,
  EntryBytes = 16,
  Entries = 4,
  Type = 4,
  Start = 8,
  Sectors = 12,
}

const enum MbrType {
  Unused = 0x00,
  Extended = 0x05,
  ExtendedLba = 0x0f,
  Protective = 0xee,
  EfiSystem = 0xef,
}

const enum Gpt {
  Table = 72,
  Entries = 80,
  EntryBytes = 84,
  FirstSector = 32,
  LastSector = 40,
}

/** "EFI PART" */
const GPT_SIGNATURE: u64 = 0x4546_4920_5041_5254;
/** The first half of the type's GUID. */
const GPT_EFI_SYSTEM: u64 = 0x11d2_f81f_c12a_7328;
const MIN_GPT_ENTRY_BYTES: u32 = 128;
const MAX_PARTITIONS: u32 = 128;

@final
export class PartitionSearch {
  /** The sectors that the card cannot be mounted without. The volume of a logical partition has the records before it. */
  readonly table: Range = new Range();
  readonly volume: Range = new Range();
  /** macOS puts an empty EFI partition, which is FAT32 too, before the one that the user sees. So these come last. */
  private wantEfi: bool = false;

  constructor(
    private cache: SectorCache,
    private layout: Layout,
  ) {}

  /** Leaves the first file system in the layout. */
  run(): bool {
    this.table.end = 1;
    if (!this.search()) return false;
    this.volume.end = this.layout.sectorOf(FIRST_CLUSTER + this.layout.clusters);
    return true;
  }

  private search(): bool {
    if (this.searchMbr()) return true;
    this.wantEfi = true;
    if (this.searchMbr()) return true;
    this.volume.start = 0;
    return this.layout.read(this.cache, 0, this.cache.card.sectors);
  }

  private searchMbr(): bool {
    for (let at: i32 = Mbr.Table; at < Mbr.Table + Mbr.Entries * Mbr.EntryBytes; at += Mbr.EntryBytes) {
      const mbr = this.cache.read(0);
      const type = mbr[at + Mbr.Type];
      const start = mbr.le32(at + Mbr.Start);
      if (!hasBootSignature(mbr) || type == MbrType.Unused) continue;
      if (type == MbrType.Protective) {
        if (this.searchGpt()) return true;
      } else if (type == MbrType.Extended || type == MbrType.ExtendedLba) {
        if (!this.searchExtended(start)) continue;
        this.volume.start = start;
        return true;
      } else if (this.tryPartition(start, mbr.le32(at + Mbr.Sectors), type == MbrType.EfiSystem)) {
        return true;
      }
    }
    return false;
  }

  private searchExtended(base: u64): bool {
    let sector = base;
    for (let i: u32 = 0; i < MAX_PARTITIONS && sector < this.cache.card.sectors; i++) {
      const record = this.cache.read(sector);
      const next = record.le32(Mbr.Table + Mbr.EntryBytes + Mbr.Start);
      if (!hasBootSignature(record)) break;
      const start = sector + record.le32(Mbr.Table + Mbr.Start);
      if (this.tryPartition(start, record.le32(Mbr.Table + Mbr.Sectors), false)) return true;
      if (!next) break;
      sector = base + next;
    }
    return false;
  }

  private searchGpt(): bool {
    const header = this.cache.read(1);
    const table = header.le64(Gpt.Table);
    const entries = min(header.le32(Gpt.Entries), MAX_PARTITIONS);
    const entryBytes = header.le32(Gpt.EntryBytes);
    if (header.be64(0) != GPT_SIGNATURE || entryBytes < MIN_GPT_ENTRY_BYTES || popcnt(entryBytes) != 1) return false;
    this.table.end = table + (((entries as u64) * entryBytes + SECTOR_BYTES - 1) >> SECTOR_SHIFT);
    for (let i: u32 = 0; i < entries; i++) {
      const sector = table + ((i * entryBytes) >> SECTOR_SHIFT);
      if (sector >= this.cache.card.sectors) break;
      const bytes = this.cache.read(sector);
      const at = (i * entryBytes) & (SECTOR_BYTES - 1);
      const type = bytes.le64(at);
      const start = bytes.le64(at + Gpt.FirstSector);
      if (type && this.tryPartition(start, bytes.le64(at + Gpt.LastSector) - start + 1, type == GPT_EFI_SYSTEM))
        return true;
    }
    return false;
  }

  private tryPartition(start: u64, sectors: u64, isEfi: bool): bool {
    const onCard = this.cache.card.sectors;
    if (isEfi != this.wantEfi || !start || start >= onCard) return false;
    this.volume.start = start;
    return this.layout.read(this.cache, start, min(sectors, onCard - start));
  }
}
