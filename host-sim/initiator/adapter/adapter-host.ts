import { PHASES } from "../../cable/lines.js";
import { pause, type Procedure, Process } from "../../cable/process.js";
import { type Claim, HOLD, type Host, type ReselectionAnswer } from "../host.js";
import type { ScamDialogue, Selection } from "../host.js";
import type { Initiator } from "../initiator.js";
import type { Initiators } from "../initiators.js";
import { Message } from "../messages.js";
import { Faults } from "./faults.js";
import { Historian } from "./history.js";
import { Nexus } from "./nexus.js";
import { Phases } from "./phases.js";
import { TaskList } from "./task-list.js";

/** The side of a host adapter that faces its initiator. It adds the faults and the time-outs. */
export class AdapterHost implements Host {
  readonly initiator: Initiator;
  readonly tasks: TaskList;
  readonly nexus: Nexus;
  readonly faults = new Faults();
  /** A SCAM protocol to begin, until it is over. */
  scam: ScamDialogue | undefined = undefined;
  /** Gives the part to play when a target begins one. */
  scamAnswer: (() => ScamDialogue) | undefined = undefined;
  private readonly phases: Phases;
  private readonly watchdog: Process;
  private readonly staller: Process;
  /** The next handshake has been put off once, and must not count twice. */
  private stalled = false;
  private inScam = false;

  constructor(
    private readonly initiators: Initiators,
    private readonly id: number,
    everyone: TaskList[],
  ) {
    this.tasks = new TaskList(initiators.cable);
    everyone.push(this.tasks);
    this.nexus = new Nexus(id, this.tasks, everyone, initiators.agreements, new Historian(initiators.cable));
    this.phases = new Phases(this.nexus);
    this.watchdog = new Process(initiators.cable);
    this.staller = new Process(initiators.cable);
    this.initiator = initiators.add(id, this);
  }

  claim(): Claim {
    return this.scam || (this.tasks.waiting.length && this.tasks.next()) ? "arbitrate" : "none";
  }

  won(): Selection | { scam: ScamDialogue } | undefined {
    this.inScam = this.scam !== undefined;
    if (this.scam) return { scam: this.scam };
    const task = this.tasks.next();
    if (!task) return undefined;
    this.nexus.select(task);
    this.watch();
    return {
      target: task.target,
      attention: this.nexus.outbox.attention !== 0,
      timeout: task.command.selectionTimeout,
    };
  }

  noAnswer(): void {
    this.nexus.end("no-answer");
  }

  answerReselection(): ReselectionAnswer {
    return "accept";
  }

  answerScam(): ScamDialogue | undefined {
    this.inScam = this.scamAnswer !== undefined;
    return this.scamAnswer?.();
  }

  connected(target: number, reselected: boolean): void {
    if (reselected) this.nexus.connect(target);
    this.phases.connect();
  }

  enter(phase: number): void {
    this.phases.enter(phase);
  }

  handshake(lines: number, wide: boolean): number {
    const reply = this.faults.armed ? this.withFault(lines, wide) : this.sound(this.phases.transfer(lines, wide));
    return reply | this.nexus.outbox.attention;
  }

  settled(): void {}

  burst(_phase: number, bytes: Uint8Array, wide: boolean): number {
    const { faults } = this;
    if (!faults.armed) return this.phases.burst(bytes, wide);
    const width = wide ? 2 : 1;
    const { place } = this.phases;
    const count = this.phases.burst(bytes.subarray(0, faults.distance(place) * width), wide);
    faults.skip(place, count / width);
    return count;
  }

  busFree(): void {
    this.endStall();
    if (!this.inScam) this.nexus.busFree();
    else this.scam = undefined;
    this.inScam = false;
    this.faults.forgetMissed();
    this.watch();
  }

  reset(): void {
    this.endStall();
    if (this.inScam) this.scam = undefined;
    this.inScam = false;
    this.nexus.task = undefined;
    this.tasks.endAll("reset", () => true);
  }

  private sound(reply: number): number {
    return reply & HOLD ? this.runShort() : reply;
  }

  /**
   * With no byte to send the initiator cannot end a phase, and any byte that it made up might reach the medium. So it
   * leaves the REQ unanswered, until the target gives up on the command.
   */
  private runShort(): number {
    const task = this.nexus.current;
    task.doom = "short";
    if (task.command.resetIfShort) this.initiators.reset(this.id);
    return HOLD;
  }

  private withFault(lines: number, wide: boolean): number {
    const { phases } = this;
    const { outbox } = this.nexus;
    const { place } = phases;
    const fault = this.stalled ? undefined : this.faults.take(place);
    this.stalled = false;
    switch (fault?.kind) {
      case "corrupt":
        return this.sound(phases.transferCorrupted(lines, wide));
      case "reset":
        this.initiators.reset(this.id);
        return HOLD;
      case "stall":
        this.staller.start(this.stall(fault.duration ?? Infinity));
        return HOLD;
      case "attention":
        if (place.phase === PHASES["MSG-OUT"] && outbox.exhausted) outbox.rewind();
        outbox.add(fault.message ?? [Message.NoOperation]);
    }
    return this.sound(phases.transfer(lines, wide));
  }

  private *stall(duration: number): Procedure {
    yield pause(duration);
    this.stalled = this.faults.armed;
    this.initiator.resume();
  }

  private endStall(): void {
    this.stalled = false;
    if (this.staller.running) this.staller.stop();
  }

  /** The watchdog is left running between commands, and started again only if it would wake too late. */
  private watch(): void {
    const { watchdog } = this;
    if (this.tasks.sent.some(({ deadline }) => deadline < watchdog.dueAt)) watchdog.start(this.guardDeadlines());
  }

  private *guardDeadlines(): Procedure {
    const { cable } = this.initiators;
    const { sent } = this.tasks;
    while (sent.length) {
      const late = sent.filter(({ deadline }) => deadline <= cable.now);
      for (const task of late) task.doom ??= "timeout";
      if (late.length) return this.initiators.reset(this.id);
      yield pause(Math.min(...sent.map(({ deadline }) => deadline)) - cable.now + 1);
    }
  }
}
