// Decides which data each strobe came with, and doubts it where the samples allow two readings.
import { ACK, CD, DB, DBP, IO, REQ } from "../../../cable/lines.js";
import { DATA_LINES, isDtPhase, LOW_BYTE, STROBES } from "../../events/signals.js";
import { UNKNOWN } from "../files/recording.js";
import {
  BLURRED,
  counted,
  type Doubt,
  isConnected,
  latchOf,
  Lookahead,
  oneSample,
  SETTING,
  skewOf,
  type Step,
} from "./lookahead.js";

/** In nanoseconds. No byte is on the bus for less, up to Fast-40. */
const BRIEFEST_BYTE = 21;
/** A pulse that waits this long for its answer is no synchronous one, whose data may go early. */
const SURELY_INTERLOCKED = 150;
const FURTHEST = 1_000;

export class Latching extends Lookahead {
  private dataAt = -Infinity;
  private blurredAt = -Infinity;
  private latchedAt = -Infinity;
  /** The data before the latest change stood for longer than a skew, and yet no strobe took it. */
  private passedOver = false;
  /** In this phase, data has changed with its strobe; and one sample after it. */
  private cameLate = false;
  private leftEarly = false;

  constructor(
    private readonly period: number,
    private readonly next: Step,
    private readonly doubt: Doubt,
  ) {
    super();
  }

  protected step(time: number): void {
    const lines = this.at(0);
    const changed = this.before ^ lines;
    const mask = lines & CD ? LOW_BYTE | DBP : isDtPhase(lines) ? DB : DATA_LINES;
    if (changed & SETTING) this.cameLate = this.leftEarly = false;
    if (changed & mask) {
      const stood = this.dataAt > this.latchedAt && time - this.dataAt > skewOf(this.period);
      this.passedOver = stood && (this.before & mask) !== 0;
      this.dataAt = time;
    }
    if (lines & BLURRED) this.blurredAt = time;
    if (isConnected(lines) && counted(changed, lines) & latchOf(lines)) {
      if (lines & UNKNOWN) this.doubt(time, "the file has no level for a data line");
      else if (!this.settle(time, mask)) this.doubt(time, "the data changes too near its strobe to tell the byte");
      this.latchedAt = time;
    }
    this.next.push(time, this.at(0));
  }

  protected end(time: number): void {
    this.next.finish(time);
  }

  /** Says whether the byte is certain. */
  private settle(time: number, mask: number): boolean {
    const { period } = this;
    const lines = this.at(0);
    const [sample, skew] = [oneSample(period), skewOf(period)];
    const released = this.time(this.nextChange(0, latchOf(lines), time + FURTHEST));
    const answered = this.answerTime(time, released + skew);
    const change = this.nextChange(0, mask, time + FURTHEST);
    const moved = this.time(change);
    const isInterlocked = lines & CD || answered - time >= SURELY_INTERLOCKED;

    if (isInterlocked && moved < answered - skew) {
      // The data has to stay until the answer. What comes just after the strobe and then stays is late, but right.
      const stays = this.time(this.nextChange(change, mask, time + FURTHEST)) >= answered - skew;
      if (moved - time >= skew + period || !stays || answered - moved <= moved - time) return false;
      this.overwrite(change, mask, this.at(change));
      return true;
    }
    const [isLate, leaves] = [this.dataAt === time, moved - time < sample];
    this.cameLate ||= isLate;
    this.leftEarly ||= leaves;
    if (moved - this.dataAt < Math.max(BRIEFEST_BYTE, sample) || (leaves && moved < answered - sample)) return false;
    if (!isLate && !leaves) return true;
    if (isLate && this.passedOver) return false;
    if (time - this.blurredAt < sample + period || (this.cameLate && this.leftEarly)) return false;
    return !isLate || (released - time > sample && !(lines & CD && answered === time));
  }

  /** When the other strobe takes the byte, if it does so as in an interlocked handshake; else -Infinity. */
  private answerTime(time: number, limit: number): number {
    const lines = this.at(0);
    if (lines & IO ? lines & ACK : !(lines & REQ)) return time;
    const answered = this.time(this.nextChange(0, latchOf(lines) ^ STROBES, time + FURTHEST));
    return answered <= limit ? Math.min(answered, time + FURTHEST) : -Infinity;
  }
}
