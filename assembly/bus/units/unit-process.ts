// A connection under information units: commands in, then data and status for any tasks of this host whose turn it is.
import { port } from "../../ports";
import { Phase } from "../../ports/port";
import { LUNS } from "../../support/limits";
import { dispatch } from "../../scsi/tasks/dispatch";
import { isAtWork } from "../../scsi/tasks/labour";
import { Sense } from "../../scsi/sense/sense";
import { DisconnectPolicy, Setting } from "../../scsi/settings";
import { Control, Stage, Task, UNTAGGED } from "../../scsi/tasks/task";
import { admit, retire } from "../../scsi/tasks/task-manager";
import { connectedTooLong } from "../phases/chunking";
import { connection, NO_LUN } from "../connection/connection";
import { attend } from "../messages/dialogue";
import { holdBus, suspend } from "../phases/disconnection";
import { conclude } from "../phases/status-phase";
import { manageTasks } from "../messages/task-management";
import { deviceOf } from "../../scsi/tasks/device";
import { commandUnit } from "./command-unit";
import { moveDataUnits } from "./data-unit";
import { linkUnit, UnitType } from "./link-unit";
import { Failure, sendStatusUnit } from "./status-unit";

/** After selection and its messages. */
export function serveCommandUnits(): void {
  let more = true;
  while (more && !connection.over) {
    // With a bad CRC the L_Q names no task that could report it.
    if (connection.disconnectRequested || !linkUnit.receive()) return suspend(null);
    if (port.attention()) {
      // The messages come before the command unit, so the host names its task anew.
      attend();
      connection.takeFault();
      disconnectLogically();
    } else {
      more = linkUnit.type == UnitType.MultipleCommand;
      takeCommand();
    }
  }
  if (connection.target.primary.settings.get(Setting.Disconnect) != DisconnectPolicy.Always) serveWaitingTasks();
  else if (!connection.over) suspend(null);
}

/** After reselection. */
export function resumeWithUnits(task: Task): void {
  carryOut(task, Failure.None);
  serveWaitingTasks();
}

function takeCommand(): void {
  connection.meetFault(Phase.Command);
  const intact = commandUnit.receive();
  const management = commandUnit.taskManagement;
  let failure = intact ? commandUnit.failure : Failure.None;
  if (connection.over) return;
  if (intact && !failure && management) {
    // The unit has arrived, so the host takes any BUS FREE to mean that the function was done.
    attend();
    if (manageTasks(management) || connection.over) return;
    failure = Failure.FunctionNotSupported;
  }

  connection.attribute = commandUnit.attribute;
  connection.mayDisconnect = true;
  const task = connection.newTask();
  task.begin(commandUnit.cdb, deviceOf(task).cdbBytes(commandUnit.cdb[0]));
  if (!intact) task.fail(Sense.InformationUnitCrcError);
  // Information units have no message to say that a linked command goes on.
  else if (!failure && task.control & Control.Link) task.refuseCdb(task.cdbBytes - 1, 0);

  if (failure || task.failed) {
    task.stage = Stage.Finished;
    task.mayDisconnect = false;
  } else {
    admit(task);
  }
  if (!task.mayDisconnect) return carryOut(task, failure);
  if (!attend()) return;
  if (connection.fault != Sense.None) abortAndReport(task);
  else disconnectLogically();
}

/** The task leaves its queue, so that its status can go out of turn. */
function abortAndReport(task: Task): void {
  deviceOf(task).queue.withdraw(task);
  task.mayDisconnect = false;
  carryOut(task, Failure.None);
}

function serveWaitingTasks(): void {
  for (let lun = 0; lun < LUNS && !connection.over; lun++) {
    const unit = connection.target.unit(lun);
    if (!unit) continue;
    for (let task = unit.queue.nextToRun(); task && !connection.over; task = unit.queue.nextToRun()) {
      if (task.initiator != connection.initiator) break;
      connection.resume(task);
      carryOut(task, Failure.None);
      if (!connection.over && connectedTooLong(task)) suspend(null);
    }
  }
  if (!connection.over) suspend(null);
}

function carryOut(task: Task, failure: Failure): void {
  while (attend()) {
    const healthy = connection.fault == Sense.None;
    if (healthy && task.mayDisconnect && connection.disconnectRequested) {
      suspend(task);
    } else if (healthy && task.stage == Stage.Queued) {
      dispatch(task);
    } else if (healthy && isAtWork(task)) {
      if (task.mayDisconnect) suspend(task);
      else holdBus(task);
    } else if (healthy && task.stage == Stage.Running && deviceOf(task).stream.hasMore(task)) {
      moveDataUnits(task);
      if (!connection.over && connection.fault == Sense.None && !port.attention() && connectedTooLong(task))
        suspend(task);
    } else {
      conclude(task);
      if (!sendStatusUnit(task, task.failed ? Failure.None : failure)) continue;
      disconnectLogically();
      return retire(task, true);
    }
  }
}

/** Back from an I_T_L_Q nexus to an I_T nexus. */
function disconnectLogically(): void {
  connection.task = null;
  connection.lun = NO_LUN;
  connection.tag = UNTAGGED;
}
