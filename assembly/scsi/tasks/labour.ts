// Work that moves no data on the bus, and may take hours. On a shared bus, only its beginning is done there.
import { fullPort, port } from "../../ports";
import { FULL_BUS } from "../../support/build";
import { STEPS_ON_THE_BUS, STEPS_PER_TURN } from "../../support/limits";
import { Stage, Step, Task } from "./task";

/** The bus is left to others for this long between two turns. */
const PAUSE_US: u64 = 100;

/** The last thing that a handler or a mover does. If `task.step` is set afterwards, the status waits for the rest. */
export function labour(task: Task, step: Step): void {
  for (let steps = 1; step(task); steps++) {
    if (!FULL_BUS || steps < STEPS_ON_THE_BUS || !mayLeave(task)) continue;
    task.step = step;
    task.unit.work.nextTurn = port.micros() + PAUSE_US;
    return;
  }
}

/** Only behind FULL_BUS. */
export function mayLeave(task: Task): bool {
  if (!task.mayDisconnect || (task.length > 0 && task.unit.behaviour.keepsDataTogether)) return false;
  return fullPort().isShared();
}

/** It has started, but has neither data nor status yet. Only behind FULL_BUS. */
export function isAtWork(task: Task): bool {
  return task.stage == Stage.Running && (task.step != null || task.unit.work.isBusy);
}

/** Gives a task that is at work its turn, if that is due. Returns when to come back, which may be in the past. */
export function workOn(task: Task): u64 {
  const work = task.unit.work;
  const step = task.step;
  if (step && port.micros() >= work.nextTurn) {
    work.nextTurn = port.micros() + PAUSE_US;
    for (let steps = 0; task.step && steps < STEPS_PER_TURN; steps++) if (!step(task)) task.step = null;
  }
  return task.step ? work.nextTurn : work.busyUntil;
}
