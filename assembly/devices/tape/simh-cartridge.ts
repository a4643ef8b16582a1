import { Io } from "../../ports/port";
import { givesUp } from "../../storage/interruption";
import { File } from "../../storage/volume";
import { Bytes } from "../../support/bytes";
import { MAX_TAPE_RECORD_BYTES } from "../../support/limits";
import { log } from "../../support/log";
import { Text } from "../../support/text";
import { SCRATCH } from "../../scsi/tasks/device";
import { openImage } from "../removable/image";
import { Cartridge, Found } from "./cartridge";
import { ANY, Position } from "./position";
import {
  Class,
  classOf,
  HALF_WORD_BYTES,
  isFiller,
  isVisible,
  lengthOf,
  Marker,
  spanOf,
  WORD_BYTES,
} from "./simh-format";
import { TapeIndex } from "./tape-index";

const NOWHERE: u64 = u64.MAX_VALUE;

const frame = Bytes.allocate(1 + WORD_BYTES);
const view = new Bytes();
const piece = new Bytes();
const nearest = new Position();
const behind = new Position();

export function isSimhImage(path: Text): bool {
  return path.endsWith(".tap");
}

/** A tape in a SIMH image. Nothing but a write or an ERASE changes the file, whatever state it is in. */
@final
export class SimhCartridge extends Cartridge {
  private index: TapeIndex = new TapeIndex();
  /** Where the object that `peek` found ends. */
  private objectEnd: u64 = 0;
  /** A `word` since this was cleared could not be read. */
  private cardFailed: bool = false;
  private flawLogged: bool = false;
  /** Where a last record begins that has proved to be torn. */
  private tornAt: u64 = NOWHERE;

  constructor(
    file: File,
    private id: u32,
  ) {
    super(file, 0);
  }

  open(path: Text): bool {
    this.index.cut(this.position);
    this.flawLogged = false;
    this.tornAt = NOWHERE;
    return openImage(this.file, path, this.openMode);
  }

  peek(): Found {
    this.cardFailed = false;
    const found = this.position.block < ANY - 1 ? this.examine(this.position.offset) : Found.EndOfData;
    return this.cardFailed ? Found.CardError : found;
  }

  pass(found: Found): void {
    this.advance(1, found == Found.Filemark ? 1 : 0, this.objectEnd);
  }

  protected seek(block: u32, file: u32): Found {
    const position = this.position;
    this.index.approach(block, file, nearest);
    if (file == ANY && block <= position.block && position.block - block < block - nearest.block) {
      if (this.backUpTo(block)) return Found.Goal;
    }
    if (!position.isShortOf(block, file) || position.block < nearest.block) position.copyFrom(nearest);
    while (position.isShortOf(block, file)) {
      const found = this.peek();
      if (found >= Found.EndOfData) return found;
      this.pass(found);
    }
    return Found.Goal;
  }

  scout(goal: Position): bool {
    const position = this.position;
    if (!this.index.end.isShortOf(goal.block, goal.file)) return false;
    behind.copyFrom(position);
    position.copyFrom(this.index.end);
    const found = this.peek();
    if (found < Found.EndOfData) this.pass(found);
    position.copyFrom(behind);
    return found < Found.EndOfData;
  }

  roomForRecords(length: u32, capacity: u64): u64 {
    return min<u64>(this.bytesLeft(capacity) / spanOf(length), ANY - 1 - this.position.block);
  }

  roomForFilemarks(capacity: u64): u64 {
    return this.roomForRecords(Marker.Filemark, capacity);
  }

  openRecord(length: u32): Io {
    frame.setLe32(1, length);
    return this.append(view.pointAt(frame, 1, WORD_BYTES));
  }

  closeRecord(length: u32): Io {
    const pad = length & 1;
    frame.setLe32(1, length);
    const io = this.append(view.pointAt(frame, 1 - pad, pad + WORD_BYTES));
    if (io == Io.Ok) this.advance(1, 0, this.file.size);
    return io;
  }

  writeFilemarks(count: u32): Io {
    while (count > 0) {
      const marks = min<u32>(count, SCRATCH.length / WORD_BYTES);
      view.pointAt(SCRATCH, 0, marks * WORD_BYTES).fill(0, view.length);
      const io = givesUp() ? Io.Failed : this.append(view);
      if (io != Io.Ok) return io;
      this.advance(marks, marks, this.file.size);
      count -= marks;
    }
    return Io.Ok;
  }

  erase(): Io {
    this.index.cut(this.position);
    this.tornAt = NOWHERE;
    return super.erase();
  }

  private advance(blocks: u32, marks: u32, offset: u64): void {
    const position = this.position;
    position.set(position.block + blocks, position.file + marks, offset);
    this.index.note(position);
  }

  /** A search of a long tape can take a while, so RST ends it as a card error would. */
  private fetch(offset: u64, into: Bytes): bool {
    const fetched = !givesUp() && this.file.read(offset, into) == Io.Ok;
    if (!fetched) this.cardFailed = true;
    return fetched;
  }

  private word(offset: u64): u32 {
    return this.fetch(offset, view.pointAt(frame, 1, WORD_BYTES)) ? frame.le32(1) : Marker.EndOfMedium;
  }

  /** The first object from `offset` on that a host can see. */
  private examine(offset: u64): Found {
    while (offset + WORD_BYTES <= this.file.size) {
      const word = this.word(offset);
      if (word == Marker.EndOfMedium) {
        if (offset + WORD_BYTES < this.file.size) this.logFlaw("has more after its end-of-medium marker", offset);
        break;
      }
      if (word == Marker.HalfGap) {
        offset += HALF_WORD_BYTES;
      } else if (word == Marker.EraseGap || classOf(word) == Class.PrivateMarker) {
        offset += WORD_BYTES;
      } else {
        const found = this.examineObject(offset, word);
        if (found >= Found.EndOfData || isVisible(word)) return found;
        offset = this.objectEnd;
      }
    }
    return Found.EndOfData;
  }

  private examineObject(offset: u64, word: u32): Found {
    this.recordLength = lengthOf(word);
    this.recordOffset = offset + WORD_BYTES;
    this.objectEnd = offset + spanOf(word);
    if (word == Marker.Filemark) return Found.Filemark;
    const fits = this.objectEnd <= this.file.size;
    if (fits && classOf(word) != Class.ReservedMarker && this.word(this.objectEnd - WORD_BYTES) == word) {
      return classOf(word) == Class.BadData ? Found.BadRecord : Found.Record;
    }
    const torn = !fits && word <= MAX_TAPE_RECORD_BYTES && this.isTorn(offset);
    this.logFlaw(torn ? "ends with an unfinished record" : "is damaged", offset);
    return torn ? Found.EndOfData : Found.Damage;
  }

  /**
   * A record that runs past the end of the image was either torn as it was written, or has a damaged length. In the
   * second case its true closing word is still there, or at least a whole record before the markers and padding at
   * the end. Data that only looks so counts as damage too, since that cuts nothing off.
   */
  private isTorn(offset: u64): bool {
    if (offset == this.tornAt) return true;
    const size = this.file.size;
    let last: u64 = 0;
    for (let at = offset + WORD_BYTES; at + WORD_BYTES <= size; at += piece.length - HALF_WORD_BYTES) {
      if (!this.fetch(at, piece.pointAt(SCRATCH, 0, min<u64>(SCRATCH.length, size - at) as i32))) return false;
      const before = (at - offset) as u32;
      for (let i = 0; i + WORD_BYTES <= piece.length; i += HALF_WORD_BYTES) {
        const word = piece.le32(i);
        if (isVisible(word) && spanOf(word) == before + i + WORD_BYTES) return false;
        if (!isFiller(word & 0xffff)) last = at + i;
      }
    }
    if (last && (this.closesRecord(last, offset) || this.closesRecord(last - HALF_WORD_BYTES, offset))) return false;
    if (!this.cardFailed) this.tornAt = offset;
    return true;
  }

  /** Whether the word at `at` ends a record that begins after `offset`. */
  private closesRecord(at: u64, offset: u64): bool {
    const word = this.word(at);
    const end = at + WORD_BYTES;
    return word != Marker.Filemark && spanOf(word) < end - offset && this.word(end - spanOf(word)) == word;
  }

  private logFlaw(flaw: string, offset: u64): void {
    if (this.flawLogged || this.cardFailed) return;
    this.flawLogged = true;
    const line = log.warning().add("the tape at ID ").addNumber(this.id).add(" ").add(flaw);
    log.write(line.add(" at block ").addNumber(this.position.block).add(", byte ").addNumber(offset));
  }

  /** Goes back by the words that close the records. It gives up, and has not moved, at a gap or a private object. */
  private backUpTo(block: u32): bool {
    behind.copyFrom(this.position);
    while (true) {
      const word = this.word(behind.offset - WORD_BYTES);
      if (!isVisible(word) || spanOf(word) > behind.offset) return false;
      if (behind.block == block) break;
      behind.set(behind.block - 1, behind.file - (word == Marker.Filemark ? 1 : 0), behind.offset - spanOf(word));
    }
    this.position.copyFrom(behind);
    return true;
  }
}
