import { check, FUNCTION, optional, TIME } from "../../arguments.js";
import { DRIVE_FAULT_EVENT, type DriveFaultEvent } from "../../cable/drive-fault.js";
import { ACK, ATN, FIRMWARE, PHASES, REQ } from "../../cable/lines.js";
import { type BusObserver, checkBurst, checkEdge } from "../../cable/observer.js";
import { NO_PHASE, type Decoder } from "../events/decoder.js";
import { Stage } from "../events/events.js";
import { STROBES } from "../events/signals.js";
import type { AsyncHandshake } from "./async-handshake.js";
import { ConnectionRules } from "./connection.js";
import { checkContention, dataLinesOf } from "./contention.js";
import { Findings, type Finding } from "./findings.js";
import { MONITOR_OPTIONS, type MonitorOptions } from "./options.js";
import type { RuleName } from "./rules.js";
import { checkScam } from "./scam.js";
import { SelectionRules } from "./selection.js";
import { Side } from "./side.js";
import type { SyncHandshake } from "./sync-handshake.js";
import type { Watch } from "./watch.js";

/** Judges every edge by the standard. docs/monitor.md lists the rules. */
export class Monitor implements BusObserver {
  /** Each of these fails a run. */
  readonly breaches: readonly Finding[];
  /** The faults of an initiator that fail nothing. */
  readonly marks: readonly Finding[];
  /** How often each rule has been broken, whether or not that was listed. */
  readonly counts: Readonly<Partial<Record<RuleName, number>>>;
  readonly decoder: Decoder;

  private readonly rules: ConnectionRules;
  private readonly selection: SelectionRules;
  private readonly watch: Watch;
  private readonly async: AsyncHandshake;
  private readonly sync: SyncHandshake;
  private readonly driven: Int32Array;
  private readonly target = new Side();
  private readonly initiator = new Side();
  private synchronous = false;
  /** False in ST data phases, whose bytes no rule needs. */
  private decoding = false;
  /** One of those two. */
  private eventful = false;

  constructor(onBreach?: (breach: Finding) => void, options: MonitorOptions = {}) {
    check("onBreach", onBreach, optional(FUNCTION));
    check("options", options, MONITOR_OPTIONS);
    const findings = new Findings(onBreach, options);
    this.counts = findings.counts;
    this.breaches = findings.breaches;
    this.marks = findings.marks;
    this.rules = new ConnectionRules(findings);
    this.watch = this.rules.watch;
    this.selection = new SelectionRules(this.watch);
    this.decoder = this.watch.decoder;
    this.driven = this.watch.driven;
    this.async = this.rules.transfers.async;
    this.sync = this.rules.transfers.sync;
  }

  edge(time: number, lines: number, driver: number, driven: number): void {
    const { decoder } = this;
    const before = decoder.lines;
    const side = driver === FIRMWARE ? this.target : this.initiator;
    if (driver !== side.driver || driven !== (lines & side.owned) || (before ^ lines) & side.fixed || !(time >= 0)) {
      return this.inspect(time, lines, driver, driven);
    }
    // The time goes on through a field: as an argument of a call that is not inlined, V8 would allocate a box for it.
    this.watch.time = time;
    decoder.lines = lines;
    if (this.eventful) this.follow(before, lines);
    else this.async.edge(before, lines);
  }

  burst(start: number, end: number, bytes: Uint8Array): void {
    checkBurst(start, end, bytes);
    this.watch.releases.review(start);
    this.decoder.burst(start, end, bytes);
  }

  driveFault(time: number, event: DriveFaultEvent): void {
    check("time", time, TIME);
    check("event", event, DRIVE_FAULT_EVENT);
    if (event.what === "struck" && event.fault.kind === "bus-free") this.rules.leavesOnPurpose = true;
  }

  powerCycle(): void {
    this.tighten();
    this.decoder.powerCycle();
    this.watch.releases.forgive();
    this.rules.arbitration.powerCycle();
    this.driven.fill(0);
  }

  finish(time: number): void {
    check("time", time, TIME);
    this.watch.releases.review(time);
    this.rules.transfers.checkStall(time, this.decoder.lines);
  }

  private follow(before: number, lines: number): void {
    if (this.synchronous) this.sync.edge(before, lines);
    else this.async.edge(before, lines);
    if (this.decoding && (before ^ lines) & STROBES) this.decoder.strobe(this.watch.time, before ^ lines, lines);
  }

  private inspect(time: number, lines: number, driver: number, driven: number): void {
    checkEdge(time, lines, driver, driven);
    const { watch, rules, decoder } = this;
    this.tighten();
    watch.time = time;
    watch.driver = driver;
    watch.raised = driven & ~this.driven[driver];
    watch.dropped = this.driven[driver] & ~driven;
    watch.before = decoder.lines;
    watch.left = watch.stage;
    this.driven[driver] = driven;

    watch.releases.review(time);
    rules.transfers.note(time, watch.before, lines);
    decoder.edge(time, lines, driver, driven);
    checkContention(watch);
    if (watch.stage !== Stage.Connected || watch.left !== Stage.Connected) {
      rules.arbitration.edge();
      this.selection.edge();
      if (watch.stage === Stage.Scam) checkScam(watch);
    }
    if (watch.stage !== Stage.Connected) return;
    if (watch.raised & ATN) rules.sequence?.attention();
    rules.transfers.edge();
    if (decoder.phase !== NO_PHASE && !watch.releases.pending && !rules.transfers.unsettled) this.relax(decoder.phase);
  }

  private relax(phase: number): void {
    const { driven, target, initiator } = this;
    const { lines, initiator: id } = this.watch;
    const ofTarget = REQ | dataLinesOf(true, phase);
    const ofInitiator = ACK | dataLinesOf(false, phase);
    const overlap = (driven[FIRMWARE] | ofTarget) & (driven[id] | ofInitiator);
    if (overlap || lines !== (driven[FIRMWARE] | driven[id])) return;
    target.relax(FIRMWARE, driven[FIRMWARE], ofTarget);
    initiator.relax(id, driven[id], ofInitiator);
    this.synchronous = this.rules.transfers.synchronous;
    this.decoding = phase !== PHASES["DATA-IN"] && phase !== PHASES["DATA-OUT"];
    this.eventful = this.synchronous || this.decoding;
  }

  private tighten(): void {
    this.target.tighten(this.decoder.lines, this.driven);
    this.initiator.tighten(this.decoder.lines, this.driven);
  }
}
