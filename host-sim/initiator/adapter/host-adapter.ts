import { check, isObject, kind, optional, SCSI_ID } from "../../arguments.js";
import { InputError } from "../../errors.js";
import { type Agreement, ASYNC } from "../agreement.js";
import type { Initiators } from "../initiators.js";
import { assignIds, type ScamAssignment } from "../scam-protocol.js";
import { LATENCIES, type Latencies, latenciesOf, MILLISECOND } from "../timing.js";
import { AdapterHost } from "./adapter-host.js";
import type { Command, ManagementFunction, Pending, Result } from "./command.js";
import type { Fault, Injected } from "./faults.js";
import { COMMAND, FAULT, IDS_TAKEN, MANAGEMENT_REQUEST, MODE } from "./kinds.js";
import { lackIn, type Mode, MODES, type Negotiated } from "./negotiator.js";
import type { TaskList } from "./task-list.js";
import { Task } from "./task.js";

export interface Management {
  readonly function: ManagementFunction;
  readonly target: number;
  readonly lun?: number;
  /** The command that "abort-tag" is for. */
  readonly task?: Pending;
  readonly onDone?: (result: Result) => void;
}

/** For the gateway, whose commands need no check and have no time for one. It is no part of the API. */
export const SUBMIT_UNCHECKED = Symbol("submit unchecked");

/** It moves no data, and leaves a unit attention pending. */
export const EMPTY_INQUIRY = [0x12, 0, 0, 0, 0, 0];
const IDS = 16;
/** Longer than an ordinary device takes to answer, and shorter than a SCAM device without an ID does. */
const SCAM_PROBE_TIMEOUT = 2 * MILLISECOND;

/** One initiator, as a driver sees it. The methods that give a Result run the simulation until they have it. */
export class HostAdapter {
  private readonly host: AdapterHost;
  /** Waiting for anything else would never end. */
  private readonly submitted = kind(
    "what submit() gave in this simulation",
    (value) => isObject(value) && (isObject(value.result) || this.everyone.some((tasks) => tasks.holds(value))),
  );
  private readonly unfinished = kind("a command of this adapter that has not ended", (value) =>
    this.host.tasks.holds(value),
  );

  constructor(
    private readonly initiators: Initiators,
    readonly id: number,
    private readonly everyone: TaskList[],
    private readonly runUntil: (done: () => boolean) => void,
  ) {
    this.host = new AdapterHost(initiators, id, everyone);
  }

  set latencies(latencies: Partial<Latencies>) {
    check("latencies", latencies, LATENCIES);
    this.host.initiator.link.latencies = latenciesOf(latencies);
  }

  command(command: Command): Result {
    return this.finish(this.submit(command));
  }

  /** Queues a command. It goes out as the simulation runs, together with those of the other initiators. */
  submit(command: Command): Pending {
    check("command", command, COMMAND);
    this.checkTarget("command.target", command.target);
    return this[SUBMIT_UNCHECKED](command);
  }

  [SUBMIT_UNCHECKED](command: Command): Pending {
    return this.enqueue(new Task(command, this.initiators.cable.now));
  }

  /** Runs the simulation until a submitted command has ended. */
  finish(pending: Pending): Result {
    check("pending", pending, this.submitted);
    this.runUntil(() => pending.result !== undefined);
    return pending.result as Result;
  }

  manage(management: Management): Result {
    return this.finish(this.submitManagement(management));
  }

  /** It goes out before the commands that wait. */
  submitManagement(management: Management): Pending {
    check("management", management, MANAGEMENT_REQUEST);
    const { function: name, target, lun, task: subject, onDone } = management;
    this.checkTarget("management.target", target);
    const { tasks } = this.host;
    const task = new Task({ target, lun, cdb: [], onDone }, this.initiators.cable.now);
    task.management = name;
    if (name !== "abort-tag") return this.enqueue(task);
    if (!(subject instanceof Task) || !subject.sharesUnitWith(task)) {
      throw new InputError(
        "management.task of abort-tag must be a command that was submitted to the same target and LUN",
      );
    }
    task.subject = subject;
    this.enqueue(task);
    if (tasks.waiting.includes(subject)) tasks.end(subject, "aborted");
    else if (!tasks.sent.includes(subject)) tasks.end(task, "completed");
    return task;
  }

  /** Negotiates now, and again after each reset. Gives what the target has granted. */
  negotiate(target: number, mode: Mode | Partial<Agreement>): Negotiated {
    this.checkTarget("target", target);
    check("mode", mode, MODE);
    const goal = typeof mode === "string" ? MODES[mode] : { ...ASYNC, ...mode };
    this.host.nexus.negotiator.wish(target, goal);
    const tag = this.host.tasks.sent.some((task) => task.target === target && task.command.tag) ? "simple" : undefined;
    const { outcome } = this.command({ target, cdb: EMPTY_INQUIRY, tag });
    const warning = outcome === "no-answer" ? `no drive answered at ID ${target}` : lackIn(goal);
    return warning ? { ...this.agreementWith(target), warning } : this.agreementWith(target);
  }

  agreementWith(target: number): Agreement {
    check("target", target, SCSI_ID);
    return this.initiators.agreements.between(this.id, target);
  }

  /** Pulses RST. Every command that a target holds ends with "reset"; those that wait go out afterwards. */
  resetBus(): void {
    this.initiators.reset(this.id);
    this.runUntil(() => !this.initiators.resetting);
  }

  /** Plans a fault for one of this initiator's coming handshakes. */
  inject(fault: Fault): Injected {
    check("fault", fault, FAULT);
    check("fault.task", fault.task, optional(this.unfinished));
    return this.host.faults.add(fault);
  }

  /** As a SCAM level 1 host: finds the devices with fixed IDs, then gives an ID to each of the others. */
  assignScamIds(): ScamAssignment[] {
    const taken = Array.from({ length: IDS }, (_, id) => id).filter(
      (target) =>
        target === this.id ||
        this.command({ target, cdb: EMPTY_INQUIRY, selectionTimeout: SCAM_PROBE_TIMEOUT }).outcome !== "no-answer",
    );
    const assignments: ScamAssignment[] = [];
    this.host.scam = assignIds(taken, assignments);
    this.host.initiator.resume();
    this.runUntil(() => !this.host.scam);
    return assignments;
  }

  /** From now on, gives an ID to any level 2 target that asks for one. The list that it returns grows as they do. */
  answerScamRequests(taken: readonly number[] = []): readonly ScamAssignment[] {
    check("taken", taken, IDS_TAKEN);
    const assignments: ScamAssignment[] = [];
    this.host.scamAnswer = () =>
      assignIds([this.id, ...taken, ...assignments.flatMap(({ id }) => id ?? [])], assignments);
    return assignments;
  }

  private checkTarget(name: string, target: number): void {
    check(name, target, SCSI_ID);
    if (target === this.id) throw new InputError(`${name} ${target} is the initiator's own ID`);
  }

  private enqueue(task: Task): Task {
    this.host.tasks.add(task);
    this.host.initiator.claimBus();
    return task;
  }
}
