import { TrackMode } from "./sector";
import { NO_FILE, TrackTable } from "./track-table";

export const enum LayoutError {
  None,
  Backwards,
  PastFile,
  EmptyTrack,
  TooLarge,
}

const NO_TRACK: i32 = -1;

/** Turns the times of a CUE sheet, which count from the start of each file, into places on the disc. */
@final
export class CueLayout {
  /** The sectors of PREGAP for the newest track, and of POSTGAP for the one whose sectors are being added. */
  pregap: u32 = 0;
  postgap: u32 = 0;
  private table: TrackTable | null = null;
  /** The track that the sectors at `frame` belong to. The newest takes over only at its first index. */
  private owner: i32 = NO_TRACK;
  private file: u32 = NO_FILE;
  private fileBytes: u32 = 0;
  private frame: u32 = 0;
  private offset: u32 = 0;

  begin(table: TrackTable): void {
    table.clear();
    this.table = table;
    this.owner = NO_TRACK;
    this.pregap = this.postgap = 0;
    this.file = NO_FILE;
  }

  nextFile(bytes: u32): LayoutError {
    const error = this.addRestOfFile();
    this.file++;
    this.fileBytes = bytes;
    this.frame = this.offset = 0;
    return error;
  }

  /** An index of the newest track. */
  addIndex(index: i32, frame: u32): LayoutError {
    const table = this.table!;
    const track = table.tracks - 1;
    let error = this.owner == NO_TRACK ? this.openTrack(track) : LayoutError.None;
    if (!error) error = this.addUpTo(frame);
    if (!error && this.owner != track) error = this.closeTrack();
    if (!error && this.owner != track) error = this.openTrack(track);
    if (error || index != 1) return error;

    // A file system counts from block 0, whatever pregap its image has. Audio can hide there, so that is kept.
    if (track == 0 && table.format(0).mode != TrackMode.Audio) table.dropSectors();
    table.starts[track] = table.leadOut;
    return LayoutError.None;
  }

  end(): LayoutError {
    const error = this.addRestOfFile();
    return error ? error : this.closeTrack();
  }

  private get sectorBytes(): u32 {
    return this.table!.format(this.owner).bytes;
  }

  private openTrack(track: i32): LayoutError {
    const pregap = this.pregap;
    this.owner = track;
    this.pregap = 0;
    return this.add(pregap, NO_FILE);
  }

  private closeTrack(): LayoutError {
    const table = this.table!;
    const postgap = this.postgap;
    this.postgap = 0;
    return table.leadOut == table.starts[this.owner] ? LayoutError.EmptyTrack : this.add(postgap, NO_FILE);
  }

  private addRestOfFile(): LayoutError {
    if (this.owner == NO_TRACK) return LayoutError.None;
    return this.addUpTo(this.frame + (this.fileBytes - this.offset) / this.sectorBytes);
  }

  private addUpTo(frame: u32): LayoutError {
    if (frame < this.frame) return LayoutError.Backwards;
    const sectors = frame - this.frame;
    if (sectors > (this.fileBytes - this.offset) / this.sectorBytes) return LayoutError.PastFile;
    const error = this.add(sectors, this.file);
    this.frame = frame;
    this.offset += sectors * this.sectorBytes;
    return error;
  }

  private add(sectors: u32, file: u32): LayoutError {
    return this.table!.addSectors(sectors, this.owner, file, this.offset) ? LayoutError.None : LayoutError.TooLarge;
  }
}
