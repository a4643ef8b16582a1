import type { Cable } from "../../cable/cable.js";
import { SECOND } from "../timing.js";
import { type Outcome, Status } from "./command.js";
import { Task } from "./task.js";

const TAG_COUNT = 256;
const USUAL_TIMEOUT = 600 * SECOND;
const REQUEST_SENSE = 0x03;
const DESCRIPTOR_SENSE = 0x72;
const UNIT_ATTENTION = 0x06;
const SENSE_BYTES = 252;
const MOST_SENSE_TRIES = 8;

/** One initiator's tasks: those that wait for the bus, and those that a target has. */
export class TaskList {
  readonly waiting: Task[] = [];
  readonly sent: Task[] = [];
  private lastTag = 0;

  constructor(private readonly cable: Cable) {}

  get idle(): boolean {
    return !this.waiting.length && !this.sent.length;
  }

  /** Whether it is still to end, even if only its sense is. */
  holds(task: unknown): boolean {
    const concerns = (other: Task): boolean =>
      other === task || (other.subject !== undefined && other.subject === task);
    return this.waiting.some(concerns) || this.sent.some(concerns);
  }

  add(task: Task): void {
    const firstPlain = task.urgent ? this.waiting.findIndex((other) => !other.urgent) : -1;
    if (firstPlain < 0) this.waiting.push(task);
    else this.waiting.splice(firstPlain, 0, task);
  }

  /** The first that may go out now. Each logical unit gets its commands in the order of their submission. */
  next(target?: number): Task | undefined {
    const passed: Task[] = [];
    for (const task of this.waiting) {
      if (target !== undefined && task.target !== target) continue;
      if (passed.some((other) => other.sharesUnitWith(task))) continue;
      if (task.urgent || this.fitsIn(task)) return task;
      passed.push(task);
    }
    return undefined;
  }

  send(task: Task, withTag: boolean): void {
    remove(this.waiting, task);
    task.tag = task.management === "abort-tag" ? task.subject?.tag : withTag ? this.freeTag(task.target) : undefined;
    task.started = this.cable.now;
    task.deadline = this.cable.now + (task.command.timeout ?? USUAL_TIMEOUT);
    this.sent.push(task);
  }

  /** The target never took it. */
  takeBack(task: Task): void {
    remove(this.sent, task);
    this.waiting.unshift(task);
  }

  find(target: number, lun: number, tag: number | undefined): Task | undefined {
    return this.sent.findLast((task) => task.target === target && task.lun === lun && task.tag === tag);
  }

  end(task: Task, outcome: Outcome): void {
    if (!remove(this.sent, task) && !remove(this.waiting, task)) return;
    const failed = outcome === "completed" && task.status === Status.CheckCondition;
    if (failed && !task.sense && !task.urgent && task.command.autosense !== false) return this.fetchSense(task);
    task.end(task.doom ?? outcome, this.cable.now);
    // Its tag may soon belong to another task, which an ABORT TAG that comes too late must not hit.
    const late = this.waiting.find((other) => other.management && other.subject === task);
    if (late) this.end(late, "completed");
  }

  endAll(outcome: Outcome, matches: (task: Task) => boolean): void {
    const senseGone = this.waiting.filter((task) => !task.management && task.subject && outcome === "reset");
    for (const task of [...this.sent, ...senseGone].filter(matches)) this.end(task, outcome);
  }

  /** The power has gone. */
  abandon(): void {
    for (const task of [...this.sent, ...this.waiting]) this.end(task, "reset");
  }

  /** An untagged command cannot share a logical unit with any other. Nor can one whose tag the target has rejected. */
  private fitsIn(task: Task): boolean {
    if (this.sent.length >= TAG_COUNT - 1) return false;
    const queued = (other: Task): boolean => other.command.tag !== undefined && other.tag !== undefined;
    return !this.sent.some((other) => other.sharesUnitWith(task) && !(task.command.tag && queued(other)));
  }

  private freeTag(target: number): number {
    do this.lastTag = (this.lastTag + 1) % TAG_COUNT;
    while (this.sent.some((task) => task.target === target && task.tag === this.lastTag));
    return this.lastTag;
  }

  /**
   * A REQUEST SENSE that fails has lost the sense, but is sent again: until one succeeds the target holds its queue.
   * One that finds another initiator's task running is sent again with leave to wait.
   */
  private fetchSense(failed: Task, tries = 1, disconnect = false): void {
    const { target, lun, command } = failed;
    const lunBits = command.identify === false ? command.cdb[1] & 0xe0 : 0;
    const request = new Task(
      {
        target,
        lun,
        identify: command.identify,
        disconnect,
        cdb: [REQUEST_SENSE, lunBits, 0, 0, SENSE_BYTES, 0],
        onDone: ({ status, data }) => {
          if (status === Status.Busy && !disconnect) return this.fetchSense(failed, tries, true);
          if (status === Status.CheckCondition && tries < MOST_SENSE_TRIES) return this.fetchSense(failed, tries + 1);
          if (status === Status.Good && (tries === 1 || isUnitAttention(data))) failed.sense = data;
          failed.end("completed", this.cable.now);
        },
      },
      this.cable.now,
    );
    request.subject = failed;
    for (const late of this.waiting.filter((other) => other.subject === failed)) this.end(late, "completed");
    this.waiting.unshift(request);
  }
}

/** The target reports one until a REQUEST SENSE succeeds, and never after, so it must not be thrown away. */
function isUnitAttention(sense: Uint8Array): boolean {
  const keyAt = (sense[0] & 0x7e) === DESCRIPTOR_SENSE ? 1 : 2;
  return (sense[keyAt] & 0x0f) === UNIT_ATTENTION;
}

function remove(tasks: Task[], task: Task): boolean {
  const at = tasks.indexOf(task);
  if (at >= 0) tasks.splice(at, 1);
  return at >= 0;
}
