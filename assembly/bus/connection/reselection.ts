import { fullPort, port } from "../../ports";
import { narrowLines, wideLines } from "../../ports/parity";
import { Line } from "../../ports/port";
import { Delay } from "../../ports/timing";
import { LUNS, RESELECTION_TRIES } from "../../support/limits";
import { Sense } from "../../scsi/sense/sense";
import { DisconnectPolicy, Setting } from "../../scsi/settings";
import { Target, Targets } from "../../scsi/tasks/target";
import { dispatch } from "../../scsi/tasks/dispatch";
import { isAtWork, workOn } from "../../scsi/tasks/labour";
import { Stage, Task, TransferRule } from "../../scsi/tasks/task";
import { abandon } from "../../scsi/tasks/task-manager";
import { arbitrate, contend, priorityOf } from "./arbitration";
import { connection } from "./connection";
import { pacing } from "./pacing";

/** With Disconnect=always the bus stays free this long: a driver that takes an interrupt first can still queue a task. */
const HOSTS_TURN_US: u64 = 200;

/**
 * Off the bus a drive goes on with long work, and one that takes time begins its next seek. Gives the microseconds until
 * that is due again, and at most `limit`.
 */
export function keepWorking(targets: Targets, limit: u32): u32 {
  for (let place = 0; place < targets.places; place++) {
    const unit = targets.unitAt(place);
    const task = unit ? unit.queue.nextToRun() : null;
    if (!task) continue;
    if (task.stage == Stage.Queued && unit!.queue.mechanism) dispatch(task);
    if (!isAtWork(task)) continue;
    const until = workOn(task);
    if (isAtWork(task)) limit = min(limit as u64, until - port.micros()) as u32;
  }
  return limit;
}

/** A task of this drive whose turn it is. Its LUNs take turns. */
function waitingTask(target: Target): Task | null {
  for (let i = 1; i <= LUNS; i++) {
    const unit = target.unit((target.lastLun + i) % LUNS);
    const task = unit ? unit.queue.nextToRun() : null;
    if (task && task.transferRule != TransferRule.Awaiting && !isAtWork(task)) return task;
  }
  return null;
}

/** The drive stays off the bus until this time. */
function quietUntil(target: Target): u64 {
  let until = target.quietUntil;
  for (let lun = 0; lun < LUNS; lun++) {
    const unit = target.unit(lun);
    if (unit) until = max(until, unit.work.quietUntil);
  }
  return until;
}

/** Microseconds until one of our drives wants the bus, and at most `limit`. */
export function untilReselection(targets: Targets, limit: u32): u32 {
  for (let i = 0; i < targets.count; i++) {
    const target = targets.at(i);
    if (!waitingTask(target)) continue;
    const now = port.micros();
    limit = min(limit as u64, max(quietUntil(target), now) - now) as u32;
  }
  return limit;
}

/** Arbitrates for the drive of highest priority that wants the bus, and reselects. Gives the task once connected. */
export function reselect(targets: Targets): Task | null {
  const now = port.micros();
  let best: Target | null = null;
  for (let i = 0; i < targets.count; i++) {
    const target = targets.at(i);
    if (!waitingTask(target) || quietUntil(target) > now) continue;
    if (!best || priorityOf(target.id) > priorityOf(best.id)) best = target;
  }
  if (!best) return null;
  const task = waitingTask(best)!;
  if (!takeBus(best.id, task, now)) return null;

  best.lastLun = task.lun;
  if (callInitiator((1 << best.id) | (1 << task.initiator))) {
    task.failedReselections = 0;
    connection.open(best, task.initiator);
    connection.resume(task);
    pacing.choose(best.primary, true);
    return task;
  }
  port.release();
  if (++task.failedReselections == RESELECTION_TRIES) abandon(task, Sense.ReselectFailure);
  return null;
}

/** During the hosts' turn the drive begins no arbitration, but it joins one, so that priority still decides. */
function takeBus(id: i32, task: Task, now: u64): bool {
  const turnEnds = connection.endedAt + HOSTS_TURN_US;
  if (now >= turnEnds || task.unit.settings.get(Setting.Disconnect) != DisconnectPolicy.Always) return arbitrate(id);
  port.idle((turnEnds - now) as u32);
  return (port.lines() & (Line.BSY | Line.SEL | Line.RST)) == Line.BSY && contend(id);
}

function callInitiator(ids: u32): bool {
  const bus = fullPort();
  const call = Line.SEL | Line.IO | (ids > (Line.LowByte as u32) ? wideLines(ids) : narrowLines(ids));
  bus.drive(call | Line.BSY);
  port.delay(2 * Delay.Deskew);
  bus.drive(call);
  port.delay(Delay.BusSettle);

  let held = call;
  if (!bus.watch(Line.BSY, Line.BSY, Delay.SelectionTimeout)) {
    // The initiator may have seen us just now, and has a selection abort time to answer.
    held = Line.SEL | Line.IO;
    bus.drive(held);
    if (!bus.watch(Line.BSY, Line.BSY, Delay.SelectionAbort + 2 * Delay.Deskew)) return false;
  }
  bus.drive(held | Line.BSY);
  port.delay(2 * Delay.Deskew);
  bus.drive(Line.BSY | Line.IO);
  return true;
}
