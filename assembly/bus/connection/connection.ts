// @hot file
import { fullPort, port } from "../../ports";
import { Mishap, Occasion, UNKNOWN_LUN, UNKNOWN_OPCODE } from "../../ports/faults";
import { Agreement, Line, Outcome, Phase } from "../../ports/port";
import { FULL_BUS } from "../../support/build";
import { tally } from "../../support/tally";
import { ANONYMOUS_INITIATOR } from "../../support/limits";
import { Device, deviceOf } from "../../scsi/tasks/device";
import { LogicalUnit, TIME_LIMIT_UNIT_US } from "../../scsi/tasks/logical-unit";
import { endOfHang } from "../../scsi/tasks/mishaps";
import { Sense } from "../../scsi/sense/sense";
import { Setting } from "../../scsi/settings";
import { Target, Targets } from "../../scsi/tasks/target";
import { Attribute, NOT_LINKED, Task, TransferRule, UNTAGGED } from "../../scsi/tasks/task";
import { abandon, retire } from "../../scsi/tasks/task-manager";
import { idleUntil } from "./idling";
import { pacing } from "./pacing";

const NO_PHASE: Phase = -1;
export const NO_LUN: i32 = -1;

/** One stay on the bus, from selection or reselection to BUS FREE: with whom, about what, and how it is going. */
@final
class Connection {
  // These are set before any connection is served.
  targets: Targets = changetype<Targets>(0);
  target: Target = changetype<Target>(0);
  agreement: Agreement = changetype<Agreement>(0);

  initiator: i32 = 0;
  lun: i32 = NO_LUN;
  tag: i32 = UNTAGGED;
  attribute: Attribute = Attribute.Simple;
  mayDisconnect: bool = false;
  /** The host has raised ATN or been reselected, so it knows more messages than COMMAND COMPLETE. */
  speaksMessages: bool = false;
  /** Queue tags come before the CDB, or not at all. */
  commandSeen: bool = false;
  transferRule: TransferRule = TransferRule.Free;
  /** The host has come back for its task with CONTINUE I/O PROCESS. */
  continued: bool = false;
  task: Task | null = null;

  /** An error on the bus, which the task has yet to report. */
  fault: Sense = Sense.None;
  disconnectRequested: bool = false;
  /** Nothing is left but BUS FREE. */
  over: bool = false;
  /** The task has sent its status. It leaves the queue after BUS FREE, which then comes sooner. */
  completed: bool = false;
  /** For the limits of mode page 02h. */
  startedAt: u64 = 0;
  bytesMoved: u64 = 0;
  /** Microseconds from BUS FREE until the drive may arbitrate. */
  quietAfter: u32 = 0;
  /** The unit whose task is disconnecting. */
  leaving: LogicalUnit | null = null;
  /** When the last connection ended, in microseconds. */
  endedAt: u64 = 0;

  phase: Phase = NO_PHASE;
  private checksParity: bool = true;
  private cause: Sense = Sense.None;

  open(target: Target, initiator: i32): void {
    const settings = target.primary.settings;
    this.target = target;
    this.initiator = initiator;
    this.agreement = target.agreement(initiator);
    this.lun = NO_LUN;
    this.tag = UNTAGGED;
    this.attribute = Attribute.Simple;
    this.mayDisconnect = this.speaksMessages = this.commandSeen = this.disconnectRequested = this.over = false;
    this.fault = Sense.None;
    this.phase = NO_PHASE;
    this.checksParity = settings.on(Setting.EnableParity);
    this.bytesMoved = this.quietAfter = 0;
    if (FULL_BUS) {
      this.startedAt = port.micros();
      this.transferRule = TransferRule.Free;
      this.continued = false;
    }
    port.hostTimeoutMs = settings.get(Setting.HostTimeout);
  }

  /** Goes on with a task that was waiting. */
  resume(task: Task): void {
    this.task = task;
    this.lun = task.lun;
    this.tag = task.tag;
    this.mayDisconnect = task.mayDisconnect;
    this.speaksMessages = this.commandSeen = true;
  }

  /** BUS FREE. A task that has neither ended nor disconnected is lost. */
  close(): void {
    pacing.beforeBusFree();
    port.release();
    if (FULL_BUS) this.startQuietTimes();
    const task = this.task;
    this.task = null;
    if (task && this.completed) retire(task, false);
    else if (task) abandon(task, this.cause);
    this.completed = false;
  }

  /** The logical unit that is addressed, if it exists. */
  get device(): Device | null {
    const task = this.task;
    if (task) return task.lunAbsent ? null : deviceOf(task);
    return this.lun == NO_LUN ? null : this.unitAt(this.lun);
  }

  get canBeReselected(): bool {
    return FULL_BUS && this.initiator != ANONYMOUS_INITIATOR && this.target.primary.bus.disconnects;
  }

  /** The unit at a LUN, or the one that answers in its absence. */
  deviceFor(lun: i32): Device {
    const unit = this.unitAt(lun);
    return unit ? unit : this.target.primary;
  }

  /** A blank task for the nexus. */
  newTask(): Task {
    const unit = this.unitAt(this.lun);
    const device = unit ? unit : this.target.primary;
    const task = device.queue.take();
    task.initiator = this.initiator;
    task.lun = unit ? unit.lun : this.lun;
    task.tag = this.tag;
    task.attribute = this.attribute;
    task.withoutAtn = !this.speaksMessages && !(FULL_BUS && this.agreement.informationUnits);
    task.linkedTo = NOT_LINKED;
    if (FULL_BUS) task.transferRule = this.transferRule;
    // A drive that stands in for a LUN of another ID would reselect with its own.
    task.mayDisconnect = FULL_BUS && this.mayDisconnect && unit == this.target.unit(this.lun);
    this.task = task;
    return task;
  }

  /** Ends the current task without status or sense, as the host has asked. */
  dropTask(): void {
    const task = this.task;
    this.task = null;
    if (task) deviceOf(task).queue.abort(task);
  }

  /** Goes to BUS FREE next. `cause` becomes the sense of a task that this cuts off. */
  end(cause: Sense = Sense.MessageError): void {
    if (!this.over) this.cause = cause;
    this.over = true;
  }

  takeFault(): Sense {
    const fault = this.fault;
    this.fault = Sense.None;
    return fault;
  }

  enter(phase: Phase): void {
    if (phase == this.phase) return;
    this.phase = phase;
    pacing.beforePhase(phase);
    port.enterPhase(phase);
    pacing.afterPhaseChange();
    if (!FULL_BUS) return;
    if (phase & Line.CD) this.meetFault(phase);
    else if (!this.agreement.informationUnits) this.meetFault(phase & Line.IO);
  }

  /** The simulator may have the drive hang or leave here. `phase` is the one that an ST transfer would be in. */
  meetFault(phase: Phase): void {
    if (this.over) return;
    const task = this.task;
    const id = this.target.primary.settings.get(Setting.ID);
    const opcode = task && phase != Phase.Command ? task.cdb[0] : UNKNOWN_OPCODE;
    const mishap = fullPort().fault(Occasion.Phase, id, this.lun == NO_LUN ? UNKNOWN_LUN : this.lun, opcode, phase);
    if (mishap == Mishap.Hang) {
      const end = endOfHang();
      while (port.micros() < end && !port.resetPending()) idleUntil(end);
    } else if (mishap == Mishap.BusFree) {
      this.end(Sense.InternalTargetFailure);
      fullPort().sever();
    }
  }

  /** Whether a transfer went well. It ends the connection if the bus is lost, and obeys the parity jumper. */
  passed(outcome: Outcome): bool {
    if (outcome == Outcome.Done || (outcome == Outcome.BadParity && !this.checksParity)) return true;
    if (outcome == Outcome.BadParity) tally.parityErrors++;
    else if (outcome == Outcome.Miscounted) tally.miscounts++;
    else this.end(Sense.InitiatorResponseTimeout);
    return false;
  }

  private startQuietTimes(): void {
    const unit = this.leaving;
    this.leaving = null;
    this.endedAt = port.micros();
    if (this.quietAfter) this.target.quietUntil = this.after(this.quietAfter);
    if (unit) unit.work.quietUntil = this.after(unit.behaviour.disconnectTimeLimit * TIME_LIMIT_UNIT_US);
  }

  /** The clock counts whole microseconds, of which the first has begun. */
  private after(microseconds: u32): u64 {
    return microseconds ? this.endedAt + microseconds + 1 : 0;
  }

  /** The Atari Mega STE reaches one ID only, and its other drives as LUNs of that. */
  private unitAt(lun: i32): Device | null {
    const unit = this.target.unit(lun);
    if (unit || !this.target.primary.settings.on(Setting.MapLunsToIDs)) return unit;
    const other = this.targets.inSlot(lun);
    return other && other != this.target ? other.primary : null;
  }
}

export const connection = new Connection();
