import { lineReader } from "../../storage/line-reader";
import { File } from "../../storage/volume";
import { Bytes } from "../../support/bytes";
import { MAX_CD_FILES, MAX_CD_TRACKS, MAX_CUE_BYTES } from "../../support/limits";
import { log } from "../../support/log";
import { Text } from "../../support/text";
import { PATH, refuseImage } from "../removable/image";
import { openCueFile, Opened } from "./cue-file";
import { CueLayout, LayoutError } from "./cue-layout";
import { CueLine, NOT_VALID } from "./cue-line";
import { TrackFile } from "./track-file";
import { TRACK_FORMATS, TrackTable } from "./track-table";

/** CD-Text, which the drive does not have, and the codes, which it looks up when asked. */
// prettier-ignore
const IGNORED: StaticArray<string> = [
  "TITLE", "PERFORMER", "SONGWRITER", "COMPOSER", "ARRANGER", "MESSAGE", "GENRE", "DISC_ID", "UPC_EAN",
  "CDTEXTFILE", "CATALOG", "ISRC",
];
const TRACK_KEYWORDS: StaticArray<string> = ["INDEX", "FLAGS", "PREGAP", "POSTGAP"];
/** By their bits in TrackFlag. */
const FLAG_NAMES: StaticArray<string> = ["PRE", "DCP", "DATA", "4CH"];
const LAST_INDEX: i32 = 99;
const NO_INDEX: i32 = -1;
const CATALOG_BYTES: i32 = 13;
const ISRC_BYTES: i32 = 12;

/** As the track of a code: the catalogue number. */
export const WHOLE_DISC: i32 = -1;

/** By Opened, from NoName on. */
const FILE_PROBLEMS: StaticArray<string> = [
  "FILE needs a name",
  "the file is not there",
  "the file cannot be opened",
  "not a WAVE file of 16-bit stereo at 44100 Hz",
  "the type of file must be BINARY, MOTOROLA or WAVE",
  "the file has 4 GiB or more",
];
/** By LayoutError, from Backwards on. */
const LAYOUT_PROBLEMS: StaticArray<string> = [
  "this index lies before the one above it",
  "this index lies past the end of its file",
  "the track that ends here has no sectors",
  "the disc is too large, or in too many pieces",
];

const line = new CueLine();
const layout = new CueLayout();

/** Reads the sheet of a disc. For want of memory it keeps no file names or codes, but looks them up again. */
@final
export class CueSheet {
  /** Of the newest track. */
  private index: i32 = NO_INDEX;
  private files: u32 = 0;
  /** The line of a FILE whose place the sheet's namesake took, or 0. */
  private renamedAt: i32 = 0;

  constructor(
    private path: Text,
    readonly file: File,
    private table: TrackTable,
    private sectors: TrackFile,
  ) {}

  /** Fills the table from `file`, or logs the first line that is wrong. */
  read(): bool {
    if (this.file.size > (MAX_CUE_BYTES as u64)) return refuseImage(this.path, "is too large for a CUE sheet");
    layout.begin(this.table);
    this.files = this.renamedAt = 0;
    lineReader.open(this.file, MAX_CUE_BYTES);
    while (lineReader.next(line.text)) if (line.firstWord() && !this.obey()) return false;
    if (lineReader.failed) return refuseImage(this.path, "cannot be read");

    line.text.clear();
    if (this.table.tracks == 0) return this.refuse("the sheet has no TRACK");
    return this.lastTrackHasStart() && this.accept(layout.end());
  }

  /** `number` counts from 1. */
  openFile(number: u32): bool {
    lineReader.open(this.file, MAX_CUE_BYTES);
    for (let seen: u32 = 0; lineReader.next(line.text);) {
      if (!line.firstWord() || !line.wordIs("FILE") || ++seen < number) continue;
      return openCueFile(this.path, line, number == 1, this.sectors) < Opened.NoName;
    }
    return false;
  }

  /** Copies a track's ISRC, or the catalogue number. False if the sheet has none of the right length. */
  findCode(track: i32, out: Bytes, at: i32): bool {
    const length = track == WHOLE_DISC ? CATALOG_BYTES : ISRC_BYTES;
    lineReader.open(this.file, MAX_CUE_BYTES);
    for (let seen = WHOLE_DISC; seen <= track && lineReader.next(line.text);) {
      line.firstWord();
      if (line.wordIs("TRACK")) seen++;
      if (seen != track || !line.wordIs(track == WHOLE_DISC ? "CATALOG" : "ISRC")) continue;
      if (!line.nextWord() || line.wordLength != length) return false;
      out.copyFrom(at, line.text.bytes, line.from, length);
      return true;
    }
    return false;
  }

  private obey(): bool {
    if (line.wordStarts(";") || line.wordStarts("//") || line.wordStarts("#")) return true;
    if (line.wordIs("REM")) return this.remark();
    if (line.wordAmong(IGNORED) >= 0) return true;
    if (line.text.overflowed) return this.refuse("the line is too long");
    if (line.wordIs("FILE")) return this.nextFile();
    if (line.wordIs("TRACK")) return this.nextTrack();
    if (line.wordAmong(TRACK_KEYWORDS) < 0) return this.refuse("no such keyword");
    if (this.table.tracks == 0) return this.refuse("TRACK must come first");
    if (line.wordIs("INDEX")) return this.nextIndex();
    return line.wordIs("FLAGS") ? this.flags() : this.gap(line.wordIs("PREGAP"));
  }

  private remark(): bool {
    if (line.nextWord() && line.wordIs("SESSION") && line.nextNumber() == 2) {
      log.write(this.cite(log.note(), lineReader.lineNumber).add("all sessions are shown as one"));
    }
    return true;
  }

  private nextFile(): bool {
    if (this.renamedAt) {
      log.write(this.cite(log.error(), this.renamedAt).add(FILE_PROBLEMS[Opened.Missing - Opened.NoName]));
      return false;
    }
    if (this.files == MAX_CD_FILES) return this.refuse("too many files");
    const opened = openCueFile(this.path, line, this.files++ == 0, this.sectors);
    if (opened >= Opened.NoName) return this.refuse(FILE_PROBLEMS[opened - Opened.NoName]);
    if (opened == Opened.Namesake) {
      this.renamedAt = lineReader.lineNumber;
      log.write(this.cite(log.note(), this.renamedAt).add("the file is not there; trying ").addText(PATH));
    }
    return this.accept(layout.nextFile(this.sectors.size as u32));
  }

  private nextTrack(): bool {
    const table = this.table;
    if (this.files == 0) return this.refuse("FILE must come before TRACK");
    if (table.tracks > 0 && !this.lastTrackHasStart()) return false;
    const number = line.nextNumber();
    if (table.tracks == 0) table.firstNumber = number;
    if (number < 1 || number > MAX_CD_TRACKS || number != table.firstNumber + table.tracks) {
      return this.refuse("tracks must be numbered in a row, within 1 to 99");
    }
    line.nextWord();
    for (let i = 0; i < TRACK_FORMATS.length; i++) {
      if (!line.wordIs(TRACK_FORMATS[i].name)) continue;
      table.addTrack(TRACK_FORMATS[i]);
      this.index = NO_INDEX;
      return true;
    }
    return this.refuse("this type of track is not supported");
  }

  private nextIndex(): bool {
    const index = line.nextNumber();
    if (index <= this.index || index > (this.index < 1 ? 1 : LAST_INDEX)) {
      return this.refuse("indexes must rise from 00 or 01");
    }
    this.index = index;
    const frame = this.time();
    return frame != NOT_VALID && this.accept(layout.addIndex(index, frame));
  }

  private gap(before: bool): bool {
    if (before ? this.index != NO_INDEX : this.index < 1) {
      return this.refuse("PREGAP must come before a track's indexes, and POSTGAP after");
    }
    const frames = this.time();
    if (before) layout.pregap = frames;
    else layout.postgap = frames;
    return frames != NOT_VALID;
  }

  /** SCMS has no bit, and the type of track decides DATA. */
  private flags(): bool {
    while (line.nextWord()) {
      const bit = line.wordAmong(FLAG_NAMES);
      if (bit >= 0 && !line.wordIs("DATA")) this.table.addFlag(1 << bit);
    }
    return true;
  }

  private time(): i32 {
    const frames = line.nextTime();
    if (frames == NOT_VALID) this.refuse("a time must be mm:ss:ff, with under 60 seconds and 75 frames");
    return frames;
  }

  private lastTrackHasStart(): bool {
    return this.index >= 1 || this.refuse("the track that ends here has no INDEX 01");
  }

  private accept(error: LayoutError): bool {
    return error == LayoutError.None || this.refuse(LAYOUT_PROBLEMS[error - LayoutError.Backwards]);
  }

  private cite(message: Text, lineNumber: i32): Text {
    return message.addText(this.path).add(" line ").addNumber(max(lineNumber, 1)).add(": ");
  }

  private refuse(problem: string): bool {
    const message = this.cite(log.error(), lineReader.lineNumber).add(problem);
    log.write(line.text.length ? message.add(": ").addText(line.text) : message);
    return false;
  }
}
