// Commands that go on the bus together, so that a drive with a queue gets to use it.
import { type Command, type Pending, type Result, Status } from "../initiator/adapter/command.js";
import { EMPTY_INQUIRY, type HostAdapter, SUBMIT_UNCHECKED } from "../initiator/adapter/host-adapter.js";
import { Message } from "../initiator/messages.js";
import { sendsLittle } from "./extents.js";
import { BATCH_BYTES, MAX_TRANSFER } from "./limits.js";

/** Sees that each command ends soon, whatever its CDB asks for, and without a reset that other sessions would feel. */
export class Batch {
  private readonly submitted: { readonly lun: number | undefined; readonly pending: Pending }[] = [];

  constructor(private readonly host: HostAdapter) {}

  submit(command: Command): void {
    const onDone = (result: Result): void => {
      if (result.status === Status.CheckCondition && command.tag) this.sweepBehind(command);
      command.onDone?.(result);
    };
    const pending = this.host[SUBMIT_UNCHECKED]({ ...command, onDone });
    this.submitted.push({ lun: command.lun, pending });
    if (!sendsLittle(command.cdb as Uint8Array)) this.setBrake(pending);
  }

  get isOut(): boolean {
    return this.submitted.every(({ pending }) => pending.started !== undefined);
  }

  get isDone(): boolean {
    // The last is the likeliest not to be.
    return !this.submitted.findLast(({ pending }) => !pending.result);
  }

  /** A CDB may ask for terabytes more than its initiator expects, and the bus would carry them all. It slows the bus. */
  private setBrake(task: Pending): void {
    const after = MAX_TRANSFER + BATCH_BYTES;
    this.host.inject({ kind: "attention", task, phase: "DATA-IN", after, message: [Message.Abort] });
  }

  /** With QErr a drive drops its queue in silence. What is still out when a later ORDERED task has ended was dropped. */
  private sweepBehind({ target, lun }: Command): void {
    const before = this.submitted.filter((other) => other.lun === lun);
    const someAreOut = (): boolean => before.some(({ pending }) => !pending.result);
    if (!someAreOut()) return;
    const onDone = (): void => {
      if (someAreOut()) this.host.submitManagement({ function: "abort", target, lun });
    };
    this.submitted.push({
      lun,
      pending: this.host.submit({ target, lun, cdb: EMPTY_INQUIRY, tag: "ordered", onDone }),
    });
  }
}
