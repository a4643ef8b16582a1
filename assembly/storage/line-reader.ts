// Text files as people save them: UTF-8, UTF-16, Windows-1252 or Mac Roman, with CR, LF or CRLF.
import { Io } from "../ports/port";
import { Bytes } from "../support/bytes";
import { CodePage, codePointOf, isUtf8, likelyCodePage } from "../support/code-pages";
import { MAX_TEXT_LINE_BYTES, TEXT_WINDOW_BYTES } from "../support/limits";
import { Text } from "../support/text";
import { File } from "./volume";

const enum Unit {
  Byte,
  LittleEndian16,
  BigEndian16,
}

const END: u32 = u32.MAX_VALUE;
const LF: u32 = 0x0a;
const CR: u32 = 0x0d;
/** DOS editors end a file with it. */
const CONTROL_Z: u32 = 0x1a;
const SPACE: u32 = 0x20;
const BYTE_ORDER_MARK: u32 = 0xfeff;
const UTF8_BYTE_ORDER_MARK: u32 = 0xefbbbf;

/** Streams one file at a time, as lines of UTF-8 with no blanks in front. */
@final
class LineReader {
  /** Of the line that `next` gave last, from 1. */
  lineNumber: i32 = 0;
  /** The file could not be read to its end. */
  failed: bool = false;

  private file: File | null = null;
  private size: u32 = 0;
  private offset: u32 = 0;
  private unit: Unit = Unit.Byte;
  private codePage: CodePage = CodePage.Windows1252;
  private buffer: Bytes = Bytes.allocate(TEXT_WINDOW_BYTES);
  private window: Bytes = new Bytes();
  private windowStart: u32 = 0;
  private raw: Text = new Text(MAX_TEXT_LINE_BYTES);

  /** Reads no more than `limit` bytes. A line that the limit cuts is left out. */
  open(file: File, limit: u32): void {
    this.file = file;
    this.size = min<u64>(file.size, limit) as u32;
    this.lineNumber = this.offset = this.windowStart = this.window.length = 0;
    this.failed = false;

    const first = this.byteAt(0);
    const second = this.byteAt(1);
    this.unit = Unit.Byte;
    if ((first == 0xff && second == 0xfe) || (first != 0 && second == 0)) this.unit = Unit.LittleEndian16;
    else if ((first == 0xfe && second == 0xff) || (first == 0 && second != 0)) this.unit = Unit.BigEndian16;
    else if (((first << 16) | (second << 8) | this.byteAt(2)) == UTF8_BYTE_ORDER_MARK) this.offset = 3;
  }

  /** False at the end. A line that is too long is cut, and has `overflowed` set. */
  next(line: Text): bool {
    let code = this.nextCode();
    if (code == END) return false;
    const raw = this.raw.clear();
    for (; code != END && code != CR && code != LF; code = this.nextCode()) this.keep(code);
    if (code == END && (this.failed || this.size < this.file!.size)) return false;

    const crlf = code == CR && this.unitAt(this.offset) == LF;
    if (crlf) this.nextCode();
    this.lineNumber++;
    this.codePage = likelyCodePage(raw, code == CR && !crlf ? CodePage.MacRoman : CodePage.Windows1252);
    this.decode(line);
    return true;
  }

  /** The last line again, in the other 8-bit encoding: for a file name that was not found. False if it is Unicode. */
  reread(line: Text): bool {
    if (isUtf8(this.raw)) return false;
    this.codePage = this.codePage == CodePage.MacRoman ? CodePage.Windows1252 : CodePage.MacRoman;
    this.decode(line);
    return true;
  }

  private keep(code: u32): void {
    const raw = this.raw;
    if (code == 0 || code == CONTROL_Z || code == BYTE_ORDER_MARK || (code <= SPACE && raw.length == 0)) return;
    if (code <= SPACE && raw.length == raw.bytes.length) return;
    if (this.unit == Unit.Byte) raw.addByte(code);
    else raw.addCodePoint(code);
  }

  private decode(line: Text): void {
    const raw = this.raw;
    line.clear();
    if (isUtf8(raw)) line.addText(raw);
    else for (let i = 0; i < raw.length; i++) line.addCodePoint(codePointOf(raw.bytes[i], this.codePage));
    if (raw.overflowed) line.overflowed = true;
  }

  private nextCode(): u32 {
    const code = this.unitAt(this.offset);
    this.offset += this.unit == Unit.Byte ? 1 : 2;
    const low = code >> 10 == 0xd800 >> 10 ? this.unitAt(this.offset) : 0;
    if (low >> 10 != 0xdc00 >> 10) return code;
    this.offset += 2;
    return 0x10000 + ((code & 0x3ff) << 10) + (low & 0x3ff);
  }

  private unitAt(offset: u32): u32 {
    const first = this.byteAt(offset);
    if (this.unit == Unit.Byte) return first;
    const second = this.byteAt(offset + 1);
    if (first == END || second == END) return END;
    return this.unit == Unit.LittleEndian16 ? first | (second << 8) : (first << 8) | second;
  }

  private byteAt(offset: u32): u32 {
    if (offset >= this.size || this.failed) return END;
    if (offset - this.windowStart >= (this.window.length as u32)) {
      this.windowStart = offset - (offset % TEXT_WINDOW_BYTES);
      this.window.pointAt(this.buffer, 0, min<u32>(TEXT_WINDOW_BYTES, this.size - this.windowStart));
      this.failed = this.file!.read(this.windowStart, this.window) != Io.Ok;
      if (this.failed) return END;
    }
    return this.window[offset - this.windowStart];
  }
}

export const lineReader = new LineReader();
