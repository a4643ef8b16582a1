// Interlocked handshakes. `edge` is the simulator's hot path: it compares, and leaves the wording to other methods.
import { ACK, DBP, DBP1, FIRMWARE, IO, REQ } from "../../cable/lines.js";
import { formatDuration, hex } from "../words/format.js";
import { DATA_LINES, HIGH_BYTE, isDataPhase, lineNames, LOW_BYTE, parityErrors, STROBES } from "../events/signals.js";
import { CABLE_SKEW, DESKEW, ROUNDING } from "./timing.js";
import type { Watch } from "./watch.js";

const SETUP = DESKEW + CABLE_SKEW;
const LEAST_SETUP = SETUP - ROUNDING;

/** What ST transfers have in common: which lines carry the data, and its parity. */
export class DataLanes {
  mask = 0;
  /** The bits of `parityErrors` that count. */
  parity = 0;
  /** Lines that have to stay false. */
  unused = 0;
  sender = FIRMWARE;

  constructor(private readonly watch: Watch) {}

  begin(phase: number): void {
    const wide = isDataPhase(phase) && this.watch.decoder.agreements.current.width > 0;
    this.mask = wide ? DATA_LINES : LOW_BYTE | DBP;
    this.parity = (wide ? 3 : 1) & this.watch.decoder.stages.parities;
    this.unused = isDataPhase(phase) && !wide ? HIGH_BYTE | DBP1 : 0;
    this.sender = this.watch.sender(phase & IO);
  }

  flaws(lines: number): number {
    return (parityErrors(lines) & this.parity) | (lines & this.unused);
  }

  check(lines: number): void {
    if (this.flaws(lines)) this.complain(lines);
  }

  private complain(lines: number): void {
    const { time, findings } = this.watch;
    const errors = parityErrors(lines) & this.parity;
    if (errors & 1) findings.add("parity", time, this.sender, `sends ${hex(lines & LOW_BYTE)} with bad parity`);
    if (errors & 2)
      findings.add("parity", time, this.sender, `sends ${hex((lines >> 8) & LOW_BYTE)} with bad parity on DB15-8`);
    if (!(lines & this.unused)) return;
    findings.add("width", time, this.sender, `asserts ${lineNames(lines & this.unused)} in a narrow transfer`);
    this.unused = 0;
  }
}

/** A target may give up on a host that has hung, whatever the limit for reports. */
export function reportStall({ findings }: Watch, time: number, driver: number, since: number): void {
  if (time - since > findings.stallLimit)
    findings.add("stall", time, driver, `leaves a handshake unanswered for ${formatDuration(time - since)}`);
  else if (driver !== FIRMWARE) findings.faults++;
}

export class AsyncHandshake {
  /** The latest edge of REQ or ACK. */
  strobeAt = 0.5;
  private dataAt = 0.5;
  /** The line whose turn it is. */
  private turn = REQ;
  /** The sender's line, and REQ and ACK as they are while its data has to stay. */
  private strobe = REQ;
  private holding = REQ;
  private readonly lanes: DataLanes;
  private readonly stall: number;

  constructor(private readonly watch: Watch) {
    this.lanes = new DataLanes(watch);
    this.stall = watch.stall;
  }

  begin(time: number, phase: number, dataAt: number): void {
    this.lanes.begin(phase);
    this.strobeAt = time;
    this.dataAt = dataAt;
    this.turn = REQ;
    this.strobe = phase & IO ? REQ : ACK;
    this.holding = phase & IO ? REQ : STROBES;
  }

  edge(before: number, lines: number): void {
    const { time } = this.watch;
    const changed = before ^ lines;
    if (changed & this.lanes.mask) {
      this.dataAt = time;
      if ((before & STROBES) === this.holding) this.dataMoved();
    }
    const strobes = changed & STROBES;
    if (strobes === 0) return;
    if (strobes === this.turn && time - this.strobeAt <= this.stall) this.turn = strobes ^ STROBES;
    else this.stumble(before, lines);
    this.strobeAt = time;
    if (strobes & lines & this.strobe && (time - this.dataAt < LEAST_SETUP || this.lanes.flaws(lines)))
      this.judge(lines);
  }

  /** Reports a handshake that has hung until `time`, and says whether there was one. */
  checkStall(time: number, lines: number): boolean {
    const stalled = (lines & STROBES) !== 0 && time - this.strobeAt > this.stall;
    if (stalled) reportStall(this.watch, time, this.watch.sender(this.turn & REQ), this.strobeAt);
    return stalled;
  }

  private stumble(before: number, lines: number): void {
    const { time, findings } = this.watch;
    const early = (before ^ lines) & STROBES & ~this.turn;
    if (early) {
      const other = early ^ STROBES;
      const deed = `${lines & early ? "asserts" : "releases"} ${lineNames(early)} while ${lineNames(other)} is ${!!(before & other)}`;
      findings.add("interlock", time, this.watch.sender(early & REQ), deed);
    } else {
      this.checkStall(time, before);
    }
    this.turn = !(lines & REQ) === !(lines & ACK) ? REQ : ACK;
  }

  private dataMoved(): void {
    const { time, findings } = this.watch;
    findings.add("async-hold", time, this.lanes.sender, "changes the data before it has been taken");
  }

  private judge(lines: number): void {
    const { time, findings } = this.watch;
    const deed = `asserts ${lineNames(this.strobe)} % after the data`;
    findings.atLeast("async-setup", time, this.lanes.sender, this.dataAt, SETUP, deed);
    this.lanes.check(lines);
  }
}
