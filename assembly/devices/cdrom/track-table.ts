import { MAX_CD_EXTENTS, MAX_CD_TRACKS } from "../../support/limits";
import { At, RAW_SECTOR_BYTES, SUBCHANNEL_BYTES, TrackMode, USER_BYTES } from "./sector";

/** How an image stores the sectors of a track: `bytes` of each, from byte `from` of the raw sector. */
@final
export class TrackFormat {
  constructor(
    readonly name: string,
    readonly mode: TrackMode,
    readonly from: i32,
    readonly bytes: i32,
  ) {}

  get isCooked(): bool {
    return this.bytes == USER_BYTES;
  }
}

export const COOKED_MODE_1 = new TrackFormat("MODE1/2048", TrackMode.Mode1, At.Body, USER_BYTES);
export const RAW_MODE_1 = new TrackFormat("MODE1/2352", TrackMode.Mode1, 0, RAW_SECTOR_BYTES);
export const RAW_MODE_2 = new TrackFormat("MODE2/2352", TrackMode.Mode2, 0, RAW_SECTOR_BYTES);

export const TRACK_FORMATS: StaticArray<TrackFormat> = [
  COOKED_MODE_1,
  RAW_MODE_1,
  RAW_MODE_2,
  new TrackFormat("AUDIO", TrackMode.Audio, 0, RAW_SECTOR_BYTES),
  new TrackFormat("CDG", TrackMode.Audio, 0, RAW_SECTOR_BYTES + SUBCHANNEL_BYTES),
  new TrackFormat("MODE2/2048", TrackMode.Mode2, At.FormData, USER_BYTES),
  new TrackFormat("MODE2/2336", TrackMode.Mode2, At.Body, RAW_SECTOR_BYTES - At.Body),
  new TrackFormat("CDI/2336", TrackMode.Mode2, At.Body, RAW_SECTOR_BYTES - At.Body),
  new TrackFormat("CDI/2352", TrackMode.Mode2, 0, RAW_SECTOR_BYTES),
];

/** The control field of the Q sub-channel. */
export const enum TrackFlag {
  PreEmphasis = 1,
  CopyPermitted = 2,
  Data = 4,
  FourChannels = 8,
}

/** As an extent's file: a gap that no file holds. Files count from 1. */
export const NO_FILE: u32 = 0;
/** Keeps the address of the smallest logical block within 32 bits. */
const MAX_SECTORS: u32 = 1 << 28;

/** The tracks of a disc, counted from 0, and its extents: runs of sectors of one track that lie together in one file. */
@final
export class TrackTable {
  tracks: i32 = 0;
  /** The number that a host sees for track 0. */
  firstNumber: u32 = 1;
  /** Index 1 of each track. Its pregap lies before. */
  readonly starts: StaticArray<u32> = new StaticArray<u32>(MAX_CD_TRACKS);
  readonly flags: StaticArray<u8> = new StaticArray<u8>(MAX_CD_TRACKS);
  private formats: StaticArray<u8> = new StaticArray<u8>(MAX_CD_TRACKS);

  private extents: i32 = 0;
  private extentStarts: StaticArray<u32> = new StaticArray<u32>(MAX_CD_EXTENTS + 1);
  private extentOffsets: StaticArray<u32> = new StaticArray<u32>(MAX_CD_EXTENTS);
  private extentFiles: StaticArray<u8> = new StaticArray<u8>(MAX_CD_EXTENTS);
  private extentTracks: StaticArray<u8> = new StaticArray<u8>(MAX_CD_EXTENTS);

  get leadOut(): u32 {
    return this.extentStarts[this.extents];
  }

  get lastNumber(): u32 {
    return this.firstNumber + this.tracks - 1;
  }

  clear(): void {
    this.tracks = this.extents = 0;
    this.firstNumber = 1;
  }

  dropSectors(): void {
    this.extents = 0;
  }

  addTrack(format: TrackFormat): void {
    this.starts[this.tracks] = 0;
    this.flags[this.tracks] = (format.mode == TrackMode.Audio ? 0 : TrackFlag.Data) as u8;
    this.formats[this.tracks++] = TRACK_FORMATS.indexOf(format) as u8;
  }

  /** To the newest track. */
  addFlag(flag: TrackFlag): void {
    this.flags[this.tracks - 1] = (flag | this.flags[this.tracks - 1]) as u8;
  }

  /** Adds to the end of the disc. False if that would pass a limit. */
  addSectors(sectors: u64, track: i32, file: u32, offset: u32): bool {
    const end = sectors + this.leadOut;
    const last = this.extents - 1;
    const continues = last >= 0 && this.trackOf(last) == track && this.fileOf(last) == file;
    if (end > MAX_SECTORS) return false;
    if (!continues && sectors > 0) {
      if (this.extents == MAX_CD_EXTENTS) return false;
      this.extentOffsets[this.extents] = offset;
      this.extentFiles[this.extents] = file as u8;
      this.extentTracks[this.extents++] = track as u8;
    }
    this.extentStarts[this.extents] = end as u32;
    return true;
  }

  format(track: i32): TrackFormat {
    return TRACK_FORMATS[this.formats[track]];
  }

  /** `lba` is before the lead-out. */
  extentAt(lba: u32): i32 {
    let first = 0;
    for (let last = this.extents - 1; first < last;) {
      const middle = (first + last + 1) >> 1;
      if (this.extentStarts[middle] <= lba) first = middle;
      else last = middle - 1;
    }
    return first;
  }

  trackAt(lba: u32): i32 {
    return this.trackOf(this.extentAt(lba));
  }

  trackOf(extent: i32): i32 {
    return this.extentTracks[extent];
  }

  fileOf(extent: i32): u32 {
    return this.extentFiles[extent];
  }

  endOf(extent: i32): u32 {
    return this.extentStarts[extent + 1];
  }

  /** Where a sector of the extent lies in its file. */
  offsetOf(extent: i32, lba: u32): u64 {
    const bytes = this.format(this.trackOf(extent)).bytes;
    return ((lba - this.extentStarts[extent]) as u64) * bytes + this.extentOffsets[extent];
  }
}
