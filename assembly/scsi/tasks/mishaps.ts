// Where a command meets the faults that the simulator has been given. All of this is only for behind FULL_BUS.
import { fullPort, port } from "../../ports";
import { Detail, Mishap, Occasion } from "../../ports/faults";
import { Sense, SenseData, SenseKey } from "../sense/sense";
import { Setting } from "../settings";
import { Command, Rule } from "./command";
import { Device, deviceOf, RecoveryFlag } from "./device";
import { LogicalUnit } from "./logical-unit";
import { Method, Predicted } from "./prediction";
import { Handler, Status, Task } from "./task";
import { NEVER } from "./work";

export function meet(unit: LogicalUnit, occasion: Occasion, subject: u64, count: u32 = 0): Mishap {
  return fullPort().fault(occasion, unit.settings.get(Setting.ID), unit.lun, subject, count);
}

/** When the Hang that has just been met is over. */
export function endOfHang(): u64 {
  const duration = fullPort().faultDetail(Detail.Microseconds);
  return duration ? port.micros() + duration + 1 : NEVER;
}

/** The status with which a task that has just arrived is turned away, or Good. */
export function refusalOf(task: Task): Status {
  const mishap = meet(task.unit, Occasion.Arrival, task.cdb[0]);
  return mishap == Mishap.Busy ? Status.Busy : mishap == Mishap.TaskSetFull ? Status.QueueFull : Status.Good;
}

/** Runs the handler of a task that has passed its checks. */
export function perform(task: Task, command: Command): void {
  const mechanism = deviceOf(task).queue.mechanism;
  if (mechanism && command.rules & Rule.NeedsMedium && mechanism.objects(task.sense)) {
    task.status = Status.CheckCondition;
    return;
  }
  const mishap = meet(task.unit, Occasion.Start, task.cdb[0]);
  if (mishap == Mishap.Hang) task.unit.work.lastUntil(endOfHang());
  if (mishap == Mishap.Sense) takeSense(task);
  else if (!(command.rules & Rule.Informs)) predict(task);
  if (!task.failed) runHandler(task, command.handler);
}

/** In the time that the drive would take, if it takes any. */
export function runHandler(task: Task, handler: Handler): void {
  const mechanism = deviceOf(task).queue.mechanism;
  if (mechanism) mechanism.run(task, handler);
  else handler(task);
}

/** What REQUEST SENSE says when there is no error to report. */
export function volunteer(device: Device, sense: SenseData): void {
  const mechanism = device.queue.mechanism;
  const prediction = device.work.prediction;
  if ((mechanism && mechanism.objects(sense)) || prediction.method != Method.OnRequest) return;
  if (sense.report(forecast(device)).code != Sense.None) prediction.noteReport();
}

/** NO SENSE and RECOVERED ERROR say that the command was carried out, so it is. */
function takeSense(task: Task): void {
  const code = fullPort().faultDetail(Detail.Sense) as Sense;
  const sense = code >> 16 > SenseKey.RecoveredError ? task.fail(code) : task.unit.work.addRemark(code);
  if (fullPort().faultDetail(Detail.HasInformation)) sense.withInformation(fullPort().faultDetail(Detail.Information));
}

function forecast(unit: LogicalUnit): Predicted {
  return unit.work.prediction.judge(meet(unit, Occasion.Forecast, 0) == Mishap.Failure);
}

function predict(task: Task): void {
  const work = task.unit.work;
  const method = work.prediction.method;
  if (method < Method.UnitAttention || method > Method.NoSense) return;
  if (method == Method.RecoveredErrorIfPosted && !(deviceOf(task).recoveryFlags() & RecoveryFlag.PostError)) return;
  const predicted = forecast(task.unit);
  if (predicted == Predicted.Nothing) return;
  if (method == Method.UnitAttention) {
    task.fail((SenseKey.UnitAttention << 16) | predicted);
    work.prediction.noteReport();
  } else {
    work.addRemark((method == Method.NoSense ? 0 : SenseKey.RecoveredError << 16) | predicted, true);
  }
}
