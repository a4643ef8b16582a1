// The FILE lines of a CUE sheet: from the name that a ripping program wrote to a file on the card.
import { Io } from "../../ports/port";
import { lineReader } from "../../storage/line-reader";
import { Text } from "../../support/text";
import { PATH } from "../removable/image";
import { CueLine } from "./cue-line";
import { TrackFile } from "./track-file";

export const enum Opened {
  Named,
  /** The named file is not there, but one with the sheet's own name is: the two were renamed for the card. */
  Namesake,
  NoName,
  Missing,
  Unreadable,
  NotCdAudio,
  UnknownType,
  TooLarge,
}

const SLASH: u32 = 0x2f;
const BACKSLASH: u32 = 0x5c;
const DOT: u32 = 0x2e;
const CUE_EXTENSION_BYTES: i32 = 4;
const NAMESAKE_EXTENSIONS: StaticArray<string> = [".bin", ".img", ".iso", ".wav"];

export function isCueSheet(path: Text): bool {
  return path.endsWith(".cue");
}

/** Where the last part of a path starts. */
function leafOf(text: Text, from: i32, to: i32): i32 {
  while (to > from && text.bytes[to - 1] != SLASH && text.bytes[to - 1] != BACKSLASH) to--;
  return to;
}

/** A name cannot lead out of the sheet's folder. */
function openBeside(sheet: Text, line: CueLine, from: i32, into: TrackFile): Io {
  PATH.clear().addText(sheet, 0, leafOf(sheet, 0, sheet.length));
  for (let i = from; i < line.to; i++) {
    const byte = line.text.bytes[i] == BACKSLASH ? SLASH : line.text.bytes[i];
    if (byte == SLASH && (i == from || line.text.bytes[i - 1] == DOT)) return Io.NotFound;
    PATH.addByte(byte);
  }
  return into.open(PATH);
}

/** A path in a sheet is mostly one of the machine that ripped the disc, so the bare name is tried too. */
function openNamed(sheet: Text, line: CueLine, into: TrackFile): Io {
  const leaf = leafOf(line.text, line.from, line.to);
  const io = openBeside(sheet, line, line.from, into);
  return io != Io.Ok && leaf > line.from ? openBeside(sheet, line, leaf, into) : io;
}

function openNamesake(sheet: Text, into: TrackFile): bool {
  for (let i = 0; i < NAMESAKE_EXTENSIONS.length; i++) {
    PATH.clear().addText(sheet, 0, sheet.length - CUE_EXTENSION_BYTES);
    if (into.open(PATH.add(NAMESAKE_EXTENSIONS[i])) == Io.Ok) return true;
  }
  return false;
}

function applyType(line: CueLine, into: TrackFile): Opened {
  if (into.size > u32.MAX_VALUE) return Opened.TooLarge;
  if (!line.nextWord() || line.wordIs("BINARY")) return Opened.Named;
  if (line.wordIs("WAVE")) return into.enterWave() ? Opened.Named : Opened.NotCdAudio;
  into.bigEndian = line.wordIs("MOTOROLA");
  return into.bigEndian ? Opened.Named : Opened.UnknownType;
}

/** `line` is the one that `lineReader` gave last, just past its keyword. */
export function openCueFile(sheet: Text, line: CueLine, isFirst: bool, into: TrackFile): Opened {
  if (!line.nextName()) return Opened.NoName;
  let io = openNamed(sheet, line, into);
  if (io == Io.NotFound && lineReader.reread(line.text) && line.firstWord() && line.nextName()) {
    io = openNamed(sheet, line, into);
  }
  if (io != Io.Ok && io != Io.NotFound) return Opened.Unreadable;
  if (io == Io.NotFound && !(isFirst && openNamesake(sheet, into))) return Opened.Missing;
  const opened = applyType(line, into);
  return opened == Opened.Named && io == Io.NotFound ? Opened.Namesake : opened;
}
