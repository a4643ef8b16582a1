// The synchronous fast path: REQ runs on a clock, up to the offset ahead of ACK. In a DT phase both edges count.
import { Bytes } from "../../support/bytes";
import { write32 } from "../mmio";
import { narrowLines, narrowParityHolds, wideLines, wideParityHolds } from "../parity";
import { Agreement, Line, Outcome } from "../port";
import { gpio } from "./gpio";
import { loadPair, storePair } from "./pairs";
import { ALARM_DUE, Register } from "./registers";
import { periodOf, setupOf } from "./timing";

@final
class SyncTransfer {
  private data: Bytes = new Bytes();
  private receiving: bool = false;
  private wide: bool = false;
  private doubleTransition: bool = false;
  /** REQ edges that still wait for their ACK. */
  private outstanding: u32 = 0;
  /** Where the data of the next ACK goes. */
  private acknowledged: i32 = 0;
  private ack: u32 = 0;
  private badParity: bool = false;
  private timeoutMs: u32 = 0;

  /**
   * Moves `data` from `from`, and returns with every REQ answered. It stops at the end of a granule if ATN is up or
   * parity was bad. `control` has the lines to hold meanwhile, P_CRCA among them.
   */
  run(control: u32, data: Bytes, from: i32, granule: i32, agreement: Agreement, timeoutMs: u32): Outcome {
    const dt = agreement.doubleTransition;
    const period = periodOf(agreement);
    const setup = setupOf(period, dt);
    const step = agreement.wide ? 2 : 1;
    this.data = data;
    this.receiving = !(control & Line.IO);
    this.wide = agreement.wide;
    this.doubleTransition = dt;
    this.outstanding = 0;
    this.acknowledged = from;
    this.ack = gpio.look() & Line.ACK;
    this.badParity = false;
    this.timeoutMs = timeoutMs;

    let req = gpio.driven & Line.REQ;
    for (let at = from; at < data.length; at += step) {
      if (at > from && at % granule == 0 && (this.badParity || gpio.seen & Line.ATN)) break;
      const lines = control | (this.receiving ? 0 : this.linesFor(at));
      gpio.drive(lines | req);
      this.watchFor(setup);
      if (!this.drainTo(agreement.offset - 1)) return Outcome.Lost;
      this.outstanding++;
      req ^= Line.REQ;
      gpio.drive(lines | req);
      if (dt) {
        this.watchFor(period - setup);
      } else {
        this.watchFor(period / 2);
        req = 0;
        gpio.drive(lines);
        this.watchFor(period - period / 2 - setup);
      }
    }
    if (!this.drainTo(0)) return Outcome.Lost;
    gpio.armTimeout(timeoutMs);
    if (!dt && !gpio.waitUntil(Line.ACK, 0)) return Outcome.Lost;
    return this.badParity ? Outcome.BadParity : Outcome.Done;
  }

  /** The end of what the last run moved. */
  get reached(): i32 {
    return min(this.acknowledged, this.data.length);
  }

  private linesFor(at: i32): u32 {
    if (this.doubleTransition) return loadPair(this.data, at);
    return this.wide ? wideLines(loadPair(this.data, at)) : narrowLines(this.data[at]);
  }

  private watchFor(picoseconds: u32): void {
    write32(Register.AlarmPicoseconds, picoseconds);
    while (!gpio.resetLatched) if (this.watch() & ALARM_DUE) return;
  }

  /** Waits until no more than `allowed` REQs are unanswered. */
  private drainTo(allowed: u32): bool {
    while (this.outstanding > allowed && !gpio.resetLatched) {
      const before = this.outstanding;
      gpio.armTimeout(this.timeoutMs);
      while (this.outstanding == before && !gpio.resetLatched) {
        if (!(this.watch() & ALARM_DUE) || this.outstanding < before) continue;
        if (this.timeoutMs) return false;
        break;
      }
    }
    return !gpio.resetLatched;
  }

  /** Waits for one event, and counts it if it is an ACK. One that no REQ asked for is ignored. */
  private watch(): u32 {
    const lines = gpio.next();
    const ack = lines & Line.ACK;
    if (ack == this.ack) return lines;
    this.ack = ack;
    if (!(ack || this.doubleTransition) || this.outstanding == 0) return lines;
    this.outstanding--;
    if (this.receiving) this.take(lines);
    this.acknowledged += this.wide ? 2 : 1;
    return lines;
  }

  private take(lines: u32): void {
    if (this.wide) storePair(this.data, this.acknowledged, lines);
    else this.data[this.acknowledged] = lines;
    if (this.doubleTransition) return;
    if (!(this.wide ? wideParityHolds(lines) : narrowParityHolds(lines))) this.badParity = true;
  }
}

export const syncTransfer = new SyncTransfer();
