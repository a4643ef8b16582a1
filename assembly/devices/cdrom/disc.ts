import { Io } from "../../ports/port";
import { File, OpenMode } from "../../storage/volume";
import { Bytes } from "../../support/bytes";
import { MAX_PATH_BYTES } from "../../support/limits";
import { Text } from "../../support/text";
import { openImage, refuseImage } from "../removable/image";
import { Medium } from "../removable/medium";
import { isCueSheet } from "./cue-file";
import { CueSheet } from "./cue-sheet";
import { writeErrorCodes } from "./error-codes";
import {
  At,
  RAW_SECTOR_BYTES,
  startsWithSync,
  SUBCHANNEL_BYTES,
  TrackMode,
  writeHeader,
  writeSubheader,
} from "./sector";
import { TrackFile } from "./track-file";
import { COOKED_MODE_1, NO_FILE, RAW_MODE_1, RAW_MODE_2, TrackTable } from "./track-table";

const ONLY_FILE: u32 = 1;

/** What `readSector` fills: the raw sector, and then its sub-channels if the image has them. */
export const SECTOR = Bytes.allocate(RAW_SECTOR_BYTES + SUBCHANNEL_BYTES);
const part = new Bytes();

/** A CD, from one image of a data track or from a CUE sheet and its files. */
@final
export class Disc extends Medium {
  readonly table: TrackTable = new TrackTable();
  /** The sector that was last read or sought. */
  head: u32 = 0;
  private path: Text = new Text(MAX_PATH_BYTES);
  private sectors: TrackFile;
  readonly sheet!: CueSheet;
  /** Which file `sectors` has open. */
  private opened: u32 = NO_FILE;

  constructor(sectorFile: File, sheetFile: File) {
    super();
    this.sectors = new TrackFile(sectorFile);
    this.sheet = new CueSheet(this.path, sheetFile, this.table, this.sectors);
  }

  open(path: Text): bool {
    this.path.clear().addText(path);
    if (!isCueSheet(path)) return this.openTrack(path);
    return openImage(this.sheet.file, path, OpenMode.Read) && this.sheet.read();
  }

  close(): void {
    this.sheet.file.close();
    this.sectors.file.close();
    this.table.clear();
    this.opened = NO_FILE;
    this.head = 0;
  }

  modeAt(lba: u32): TrackMode {
    return this.table.format(this.table.trackAt(lba)).mode;
  }

  /** Bytes as the image stores them, from `skip` bytes into a sector. They must all lie in the extent. */
  readStored(extent: i32, lba: u32, skip: u32, into: Bytes): Io {
    const file = this.table.fileOf(extent);
    this.head = lba;
    if (file == NO_FILE) {
      into.fill(0, into.length);
      return Io.Ok;
    }
    if (file != this.opened) this.opened = this.sheet.openFile(file) ? file : NO_FILE;
    return file == this.opened ? this.sectors.read(this.table.offsetOf(extent, lba) + skip, into) : Io.Failed;
  }

  /** Makes up what the image leaves out. The error codes take time, so they are made only if wanted. */
  readSector(lba: u32, wantsCodes: bool): Io {
    const table = this.table;
    const extent = table.extentAt(lba);
    const format = table.format(table.trackOf(extent));
    const isGap = table.fileOf(extent) == NO_FILE;
    SECTOR.fill(RAW_SECTOR_BYTES, SUBCHANNEL_BYTES);
    const io = this.readStored(extent, lba, 0, part.pointAt(SECTOR, format.from, format.bytes));
    if (format.mode == TrackMode.Audio) {
      if (this.sectors.bigEndian) swapSamples();
      return io;
    }
    if (isGap || format.from > 0) writeHeader(SECTOR, lba, format.mode);
    if (!isGap && !format.isCooked) return io;
    if (format.mode == TrackMode.Mode2) writeSubheader(SECTOR);
    if (wantsCodes) writeErrorCodes(SECTOR, format.mode);
    return io;
  }

  /** Without a sheet, the first bytes tell raw sectors from an ISO, whatever the name says. */
  private openTrack(path: Text): bool {
    const sectors = this.sectors;
    if (sectors.open(path) != Io.Ok || sectors.read(0, SECTOR) != Io.Ok) return refuseImage(path, "cannot be read");
    const format = !startsWithSync(SECTOR)
      ? COOKED_MODE_1
      : SECTOR[At.Mode] == TrackMode.Mode2
        ? RAW_MODE_2
        : RAW_MODE_1;
    // Images for hosts with 512-byte blocks often end within a sector.
    const count = (sectors.size + (format.isCooked ? format.bytes - 1 : 0)) / format.bytes;
    if (count == 0) return refuseImage(path, "holds no sector");
    this.opened = ONLY_FILE;
    this.table.addTrack(format);
    return this.table.addSectors(count, 0, ONLY_FILE, 0) || refuseImage(path, "is too large for a disc");
  }
}

function swapSamples(): void {
  for (let at = 0; at < RAW_SECTOR_BYTES; at += 2) SECTOR.setLe16(at, SECTOR.be16(at));
}
