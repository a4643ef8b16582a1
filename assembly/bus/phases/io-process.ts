// The phases of one I/O process, in order. ATN is honoured between any two steps.
// @hot file
import { FULL_BUS } from "../../support/build";
import { dispatch } from "../../scsi/tasks/dispatch";
import { isAtWork } from "../../scsi/tasks/labour";
import { Sense } from "../../scsi/sense/sense";
import { DisconnectPolicy, Setting } from "../../scsi/settings";
import { Direction, Stage, Task, TransferRule } from "../../scsi/tasks/task";
import { Admission, admit, turnAway } from "../../scsi/tasks/task-manager";
import { deviceOf } from "../../scsi/tasks/device";
import { burstIsOver } from "./chunking";
import { cdb, cdbBytes, receiveCommand } from "./command-phase";
import { connection } from "../connection/connection";
import { moveData } from "./data-phase";
import { attend, Delivery, negotiateIfDue, sendMessage, sendTwoByteMessage } from "../messages/dialogue";
import { disconnect, holdBus } from "./disconnection";
import { Message } from "../messages/messages";
import { isLinked, sendStatus } from "./status-phase";

/** After selection and its messages. */
export function serveCommand(): void {
  if (connection.speaksMessages) negotiateIfDue();
  const continued = FULL_BUS && connection.continued && !connection.over;
  if (continued || takeCommand()) carryOut(connection.task!, false);
}

/** After reselection. */
export function resumeTask(task: Task): void {
  let delivery = sendMessage(Message.Identify | task.lun);
  if (task.tag >= 0 && delivery != Delivery.Rejected && !connection.over) {
    delivery = sendTwoByteMessage(Message.SimpleQueueTag, task.tag);
  }
  if (delivery == Delivery.Rejected) connection.end();
  carryOut(task, true);
}

/** Takes a CDB for a new task, or for the next link of the current one. False if the connection is over. */
function takeCommand(): bool {
  if (connection.over) return false;
  receiveCommand();
  if (!attend()) return false;

  const linked = connection.task;
  const task = linked ? linked : connection.newTask();
  if (linked) task.linkedTo = task.cdb[0];
  task.begin(cdb, cdbBytes);
  if (connection.fault != Sense.None) {
    // It is in no queue, so nothing would bring it back.
    task.mayDisconnect = false;
    return true;
  }
  const admission = linked ? Admission.Ready : admit(task);
  if (!FULL_BUS || !task.mayDisconnect) return true;

  const always = task.unit.settings.get(Setting.Disconnect) == DisconnectPolicy.Always;
  if (always || admission == Admission.Waiting) disconnect(task);
  if (connection.over) return false;
  if (admission == Admission.Waiting) turnAway(task);
  return true;
}

/** Under TARGET TRANSFER DISABLE, a reselection that ends so tells the host that the data is ready. */
function leave(task: Task, reselected: bool): void {
  disconnect(task);
  const told = reselected && connection.leaving != null;
  if (told && task.transferRule == TransferRule.ByHost) task.transferRule = TransferRule.Awaiting;
}

/** After TARGET TRANSFER DISABLE, data moves only when the host has come for it, or gives it with the command. */
function waitsForHost(task: Task, reselected: bool): bool {
  if (task.transferRule == TransferRule.Free || !task.mayDisconnect || connection.continued) return false;
  return reselected || task.direction == Direction.In;
}

function carryOut(task: Task, reselected: bool): void {
  while (attend()) {
    const healthy = connection.fault == Sense.None;
    if (FULL_BUS && healthy && task.mayDisconnect && connection.disconnectRequested) {
      disconnect(task);
    } else if (healthy && task.stage == Stage.Queued) {
      dispatch(task);
    } else if (FULL_BUS && healthy && isAtWork(task)) {
      if (task.mayDisconnect) disconnect(task);
      else holdBus(task);
    } else if (healthy && task.stage == Stage.Running && deviceOf(task).stream.hasMore(task)) {
      if (FULL_BUS && (burstIsOver(task) || waitsForHost(task, reselected))) leave(task, reselected);
      else moveData(task);
    } else if (!sendStatus(task)) {
      return;
    } else if (isLinked(task)) {
      connection.bytesMoved = 0;
      takeCommand();
    } else {
      connection.completed = true;
      return;
    }
  }
}
