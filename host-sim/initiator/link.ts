import type { Burst, Cable, Handshaker } from "../cable/cable.js";
import { ACK, ATN, CD, DB, DBP, DBP1, IO, MSG, PHASE_LINES, REQ } from "../cable/lines.js";
import { HOLD, type Host, TELL } from "./host.js";
import type { NegotiationWatcher } from "./negotiation-watcher.js";
import { parityOf } from "./parity.js";
import { ASYNC_SETUP, type Latencies, periodOf, TWO_DESKEW_DELAYS } from "./timing.js";

/** The two steps that wait for REQ have as their value the level that they wait for, and the next step is one more. */
const Step = {
  /** No REQ waits for an answer. */
  Idle: REQ,
  /** The host is asked next, and sets the data and ATN. */
  Answer: REQ + 1,
  Held: 2,
  /** ACK makes its edge next. */
  Strobe: 3,
  /** Asynchronous: ACK is true until REQ goes false. */
  Interlock: 0,
  /** The data is let go next, and ACK too unless both of its edges count. */
  Release: 1,
} as const;

const REQ_AND_PHASE = REQ | PHASE_LINES;
const NO_PHASE = -1;
const NO_BURST: Burst = { count: 0, duration: 0 };
/** More than the largest offset, and a power of two. */
const BACKLOG = 256;
/** Enough setup, hold and pulse width at any rate. */
const LONGEST_HALF_PERIOD = 100;

/** An initiator's side of the REQ/ACK handshakes of one connection: asynchronous, synchronous and DT. */
export class Link implements Handshaker {
  private step: number = Step.Idle;
  private phase = NO_PHASE;
  private wide = false;
  private synchronous = false;
  private bothEdges = false;
  /** Between synchronous transfers; 0 in an asynchronous phase. */
  private period = 0;
  /** Synchronous data is set up for this long before the edge of ACK, and held as long after it. */
  private halfPeriod = 0;
  private lastStrobe = -Infinity;
  private driven = 0;
  private reply = 0;
  /** The cable at the REQ whose turn it is, and at each that waits behind it. */
  private request = 0;
  private readonly backlog = new Int32Array(BACKLOG);
  private requests = 0;
  private answers = 0;

  constructor(
    private readonly cable: Cable,
    private readonly id: number,
    private readonly host: Host,
    private readonly watcher: NegotiationWatcher,
    public latencies: Latencies,
  ) {}

  /** Takes over from selection or reselection, with ATN as that left it. */
  connect(attention: boolean): void {
    this.driven = attention ? ATN : 0;
    this.phase = NO_PHASE;
    this.requests = this.answers = 0;
    this.waitIn(Step.Idle);
    this.cable.handshaker = this;
    if (this.cable.lines & REQ) this.requestEdge(this.cable.lines);
  }

  disconnect(): void {
    if (this.cable.handshaker !== this) return;
    this.waitIn(Step.Idle);
    this.cable.handshaker = undefined;
  }

  resume(): void {
    if (this.step === Step.Held) this.plan(Step.Answer, 0);
  }

  requestEdge(lines: number): void {
    if (((lines & REQ_AND_PHASE) ^ this.phase) === this.step) this.respond(lines);
    else this.otherEdge(lines);
  }

  act(): void {
    const { step } = this;
    this.driven = step === Step.Answer ? this.answer() : step === Step.Release ? this.release() : this.strobe();
    this.cable.driveAs(this.id, this.driven);
  }

  burst(bytes: Uint8Array, period: number, wide: boolean, time: number): Burst {
    const phase = this.cable.lines & PHASE_LINES;
    if (this.step !== Step.Idle || this.driven & ATN || phase & (MSG | CD)) return NO_BURST;
    if (phase !== this.phase) this.enter(phase);
    // A target that breaks the agreement, or that is to fill its offset, has to show its edges.
    const agreed = wide === this.wide && (this.synchronous ? period >= this.period : period === 0);
    if (!agreed || (period && this.latencies.ackLag)) return NO_BURST;
    const each = period || ASYNC_SETUP + 2 * this.latencies.response;
    const width = wide ? 2 : 1;
    const room = Math.min(Math.floor(bytes.length / width), Math.floor(time / each)) * width;
    const count = room && this.host.burst(phase, room === bytes.length ? bytes : bytes.subarray(0, room), wide);
    return { count, duration: (count / width) * each };
  }

  private respond(lines: number): void {
    this.request = lines;
    this.step++;
    this.cable.handshakeAt = this.cable.now + this.latencies.response;
  }

  /** The first REQ of a phase, or one of a synchronous transfer. */
  private otherEdge(lines: number): void {
    if (!(lines & REQ) && !this.bothEdges) {
      if (this.step === Step.Interlock) this.respond(lines);
      return;
    }
    if (lines & REQ && (lines & PHASE_LINES) !== this.phase) this.enter(lines & PHASE_LINES);
    if (this.step === Step.Idle) return this.respond(lines);
    this.backlog[this.requests] = lines;
    this.requests = (this.requests + 1) & (BACKLOG - 1);
  }

  private enter(phase: number): void {
    this.phase = phase;
    this.watcher.enter(phase);
    const { periodFactor, offset, wide } = this.watcher.agreement;
    const data = !(phase & CD);
    this.bothEdges = data && (phase & MSG) !== 0;
    this.wide = data && wide;
    this.synchronous = data && offset > 0;
    this.period = this.synchronous ? periodOf(periodFactor) : 0;
    this.halfPeriod = Math.min(this.period / 2, LONGEST_HALF_PERIOD);
    this.host.enter(phase);
  }

  // Each step gives the lines to assert from now on.

  private answer(): number {
    const lines = this.request;
    const reply = this.host.handshake(lines, this.wide);
    if (reply & HOLD) return this.hold();
    this.reply = reply;
    if (lines & MSG) this.overhear(lines, reply);
    if (this.synchronous || !(lines & IO) || (reply ^ this.driven) & ATN) return this.setUp(reply);
    this.waitIn(Step.Interlock);
    return this.driven | ACK;
  }

  private overhear(lines: number, reply: number): void {
    this.watcher.transfer(lines & IO ? lines : this.phase | (reply & (DB | ATN)));
  }

  private hold(): number {
    this.waitIn(Step.Held);
    return this.driven & (ACK | ATN);
  }

  /** Sets the data and ATN, and lets them settle before ACK. */
  private setUp(reply: number): number {
    const { cable, synchronous } = this;
    const outbound = !(this.phase & IO);
    let wait = !outbound ? 0 : synchronous ? this.halfPeriod : ASYNC_SETUP;
    if ((reply ^ this.driven) & ATN) wait = Math.max(wait, TWO_DESKEW_DELAYS);
    const earliest = synchronous ? this.lastStrobe + this.period + this.latencies.ackLag : 0;
    this.step = Step.Strobe;
    cable.handshakeAt = Math.max(cable.now + wait, earliest);
    return (this.driven & ACK) | (reply & ATN) | (outbound ? this.dataLines(reply) : 0);
  }

  private dataLines(reply: number): number {
    if (this.bothEdges) return reply & DB;
    return (reply & (DB | DBP | DBP1)) ^ parityOf(reply, this.wide);
  }

  private strobe(): number {
    if (this.synchronous) {
      this.lastStrobe = this.cable.now;
      this.plan(Step.Release, this.halfPeriod);
    } else {
      this.waitIn(Step.Interlock);
    }
    return this.driven ^ ACK;
  }

  private release(): number {
    if (this.reply & TELL) this.host.settled();
    const kept = this.driven & (this.bothEdges ? ACK | ATN : ATN);
    if (this.answers !== this.requests) return this.goOn(kept);
    this.waitIn(Step.Idle);
    return kept;
  }

  /** Data that is about to be replaced stays on the bus until then. */
  private goOn(kept: number): number {
    this.request = this.backlog[this.answers];
    this.answers = (this.answers + 1) & (BACKLOG - 1);
    this.plan(Step.Answer, 0);
    return kept | (this.driven & (DB | DBP | DBP1));
  }

  private plan(step: number, delay: number): void {
    this.step = step;
    this.cable.handshakeAt = this.cable.now + delay;
  }

  private waitIn(step: number): void {
    this.step = step;
    this.cable.handshakeAt = Infinity;
  }
}
