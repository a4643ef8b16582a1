import type { ManagementFunction } from "../initiator/adapter/command.js";
import type { Channel } from "./channel.js";
import { BATCH_BYTES, COMMAND_WINDOW, MAX_IMMEDIATE_COMMANDS } from "./limits.js";
import type { Nexus } from "./nexus.js";
import type { Parameters } from "./parameters.js";
import { Field, FINAL, Opcode, Pdu, ProtocolError } from "./pdu.js";
import { informs, outdatesCommands, type Reply } from "./replies.js";
import { ScsiTask } from "./scsi-task.js";

const TaskFunction = {
  AbortTask: 1,
  AbortTaskSet: 2,
  ClearTaskSet: 4,
  LogicalUnitReset: 5,
  WarmReset: 6,
  ColdReset: 7,
  TaskReassign: 8,
} as const;
const TaskResponse = {
  Complete: 0,
  NoSuchTask: 1,
  NoSuchLun: 2,
  NoReassignment: 4,
  NotSupported: 5,
  Rejected: 255,
} as const;

/** The bus messages for each function, the best first. */
const MESSAGES: Readonly<Record<number, readonly ManagementFunction[]>> = {
  [TaskFunction.AbortTaskSet]: ["abort"],
  [TaskFunction.ClearTaskSet]: ["clear-queue", "abort"],
  [TaskFunction.LogicalUnitReset]: ["lun-reset", "device-reset"],
  [TaskFunction.WarmReset]: ["device-reset"],
  [TaskFunction.ColdReset]: ["device-reset"],
};

/** A session's commands that have no answer yet. They cross the bus in the order in which they came. */
export class TaskSet {
  private tasks: ScsiTask[] = [];

  constructor(
    readonly nexus: Nexus,
    private readonly channel: Channel,
    private readonly parameters: Parameters,
  ) {}

  get isEmpty(): boolean {
    return !this.tasks.length;
  }

  /** False if it is one immediate command too many. */
  add(command: Pdu): boolean {
    if (this.find(command.taskTag)) throw new ProtocolError("two commands have one task tag");
    if (command.immediate && this.tasks.length >= COMMAND_WINDOW - this.channel.window + MAX_IMMEDIATE_COMMANDS) {
      return false;
    }
    this.tasks.push(new ScsiTask(command, this.channel, this.parameters));
    if (!command.immediate) this.channel.window--;
    return true;
  }

  /** Data for a task that is not here is dropped: it may have been on its way when the task was aborted. */
  takeDataOut(pdu: Pdu): void {
    this.find(pdu.taskTag)?.takeDataOut(pdu);
  }

  /** Runs and answers what is ready, for as long as the client keeps up. True if it wants another turn. */
  run(turnEnds = Infinity): boolean {
    while (this.tasks.length && !this.channel.congested && !this.channel.closed) {
      const first = this.tasks[0];
      if (!first.ready) {
        first.solicit();
        break;
      }
      const batch = first.refusal ? [first] : this.nextBatch();
      const replies = first.refusal ? [first.refusal] : this.nexus.execute(batch.map((task) => task.request()));
      if (!replies.length) return true;
      const done = this.tasks.splice(0, replies.length);
      for (const { command } of done) if (!command.immediate) this.channel.window++;
      done.forEach((task, at) => this.answer(task, replies[at]));
      this.channel.flush();
      if (this.tasks.length && performance.now() > turnEnds) return true;
    }
    return false;
  }

  /** Carries out a task management request. True if it was a cold reset, which ends every session of the target. */
  manage(request: Pdu): boolean {
    const name = request.flags & ~FINAL;
    const response = this.carryOut(name, request);
    this.channel.respond(
      Pdu.create(Opcode.TaskManagementResponse, FINAL, request.taskTag).setByte(Field.Response, response),
    );
    return name === TaskFunction.ColdReset;
  }

  private carryOut(name: number, request: Pdu): number {
    if (name === TaskFunction.AbortTask) {
      const task = this.find(request.get(Field.ReferencedTag));
      this.drop((other) => other === task);
      return task ? TaskResponse.Complete : TaskResponse.NoSuchTask;
    }
    if (!MESSAGES[name])
      return name === TaskFunction.TaskReassign ? TaskResponse.NoReassignment : TaskResponse.NotSupported;
    const wholeTarget = name >= TaskFunction.WarmReset;
    const lun = wholeTarget ? this.nexus.target.luns[0] : request.lun;
    if (lun === undefined || !this.nexus.target.luns.includes(lun)) return TaskResponse.NoSuchLun;
    this.drop((task) => wholeTarget || task.command.lun === lun);
    return this.nexus.manage(MESSAGES[name], lun) ? TaskResponse.Complete : TaskResponse.Rejected;
  }

  /** The commands that are here were sent before their initiator could hear the news, so it stops them too. */
  private answer(task: ScsiTask, reply: Reply): void {
    task.respond(reply);
    if (task.refusal || !outdatesCommands(reply)) return;
    for (const later of this.tasks) {
      const { lun, header } = later.command;
      if (lun === task.command.lun && !informs(header[Field.Cdb])) later.refusal ??= reply;
    }
  }

  private nextBatch(): ScsiTask[] {
    let bytes = 0;
    const end = this.tasks.findIndex(
      (task, at) => !task.ready || task.refusal || ((bytes += task.expected) > BATCH_BYTES && at > 0),
    );
    return this.tasks.slice(0, end < 0 ? undefined : end);
  }

  private find(tag: number): ScsiTask | undefined {
    return this.tasks.find((task) => task.command.taskTag === tag);
  }

  private drop(matches: (task: ScsiTask) => boolean): void {
    if (this.tasks.length && matches(this.tasks[0])) this.nexus.abandon();
    for (const task of this.tasks) if (matches(task) && !task.command.immediate) this.channel.window++;
    this.tasks = this.tasks.filter((task) => !matches(task));
  }
}
