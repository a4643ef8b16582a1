import { TAPE_INDEX_STRETCHES } from "../../support/limits";
import { Position } from "./position";
import { WORD_BYTES } from "./simh-format";

const IRREGULAR: u32 = u32.MAX_VALUE;

/** From this position to the next one of the index: records of one size, and then filemarks. */
@final
class Stretch extends Position {
  /** The bytes from one record to the next. If IRREGULAR, the stretch can hold anything and has to be walked. */
  pitch: u32 = 0;
}

/**
 * Where things lie on the part of a SIMH tape that the head has passed. Hosts write a file in records of one size, so
 * one entry finds any block of it by arithmetic. When the entries run out, the two shortest neighbours become one.
 */
@final
export class TapeIndex {
  private stretches: StaticArray<Stretch> = new StaticArray<Stretch>(TAPE_INDEX_STRETCHES + 1);
  private count: i32 = 0;

  constructor() {
    for (let i = 0; i < this.stretches.length; i++) this.stretches[i] = new Stretch();
  }

  /** Where the known part ends. */
  get end(): Position {
    return this.stretches[this.count];
  }

  /** Forgets all beyond a known position. */
  cut(position: Position): void {
    while (this.count > 0 && this.stretches[this.count - 1].block >= position.block) this.count--;
    this.stretches[this.count].copyFrom(position);
  }

  /** The head has passed one record, or some filemarks, and is now at `to`. */
  note(to: Position): void {
    const end = this.stretches[this.count];
    if (to.block <= end.block) return;
    const marks = to.file - end.file;
    const span = min<u64>(to.offset - end.offset, IRREGULAR) as u32;
    const pitch = marks == 0 ? span : span == marks * WORD_BYTES ? 0 : IRREGULAR;
    if (!this.lastTakes(pitch)) {
      end.pitch = pitch;
      if (this.count == TAPE_INDEX_STRETCHES) this.joinShortest();
      this.count++;
    }
    this.stretches[this.count].copyFrom(to);
  }

  /** Sets `nearest` to the goal if that can be worked out, and else to the last known position before it. */
  approach(block: u32, file: u32, nearest: Position): void {
    let first = 0;
    for (let last = this.count; first < last;) {
      const middle = (first + last + 1) >> 1;
      if (this.stretches[middle].isShortOf(block, file)) first = middle;
      else last = middle - 1;
    }
    const start = this.stretches[first];
    nearest.copyFrom(start);
    if (first == this.count || start.pitch == IRREGULAR || !start.isShortOf(block, file)) return;

    const next = this.stretches[first + 1];
    const allRecords = next.block - start.block - (next.file - start.file);
    const records = min(block - start.block, allRecords);
    const marks = min(block - start.block - records, file - start.file);
    const bytes = (records as u64) * start.pitch + (marks as u64) * WORD_BYTES;
    nearest.set(start.block + records + marks, start.file + marks, start.offset + bytes);
  }

  /** A pitch of 0 stands for filemarks. */
  private lastTakes(pitch: u32): bool {
    if (this.count == 0) return false;
    const last = this.stretches[this.count - 1];
    if (last.pitch == IRREGULAR) return false;
    return pitch == 0 || (pitch == last.pitch && last.file == this.stretches[this.count].file);
  }

  private joinShortest(): void {
    const stretches = this.stretches;
    let best = 1;
    let shortest = u32.MAX_VALUE;
    for (let i = 1; i < this.count; i++) {
      const blocks = stretches[i + 1].block - stretches[i - 1].block;
      if (blocks >= shortest) continue;
      shortest = blocks;
      best = i;
    }
    const freed = stretches[best];
    stretches[best - 1].pitch = IRREGULAR;
    for (let i = best; i < this.count; i++) stretches[i] = stretches[i + 1];
    stretches[this.count--] = freed;
  }
}
