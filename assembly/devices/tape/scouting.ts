// The first pass over a part of a tape is slow. A task that may leave the bus for that makes the pass before it moves,
// so that an abort leaves the tape where it was.
import { FULL_BUS } from "../../support/build";
import { lookUp } from "../../scsi/tasks/dispatch";
import { labour, mayLeave } from "../../scsi/tasks/labour";
import { runHandler } from "../../scsi/tasks/mishaps";
import { Task } from "../../scsi/tasks/task";
import { tapeOf } from "./tape";

/** True if the way to this goal is long. The task's handler then runs again, once the way is known. */
export function isPutOff(task: Task, block: u32, file: u32): bool {
  if (!FULL_BUS || task.step || !mayLeave(task)) return false;
  const tape = tapeOf(task);
  tape.transfer.goal.set(block, file, 0);
  labour(task, scout);
  // Until it has moved: a host whose search is aborted may take this place for the end of data.
  if (task.step) tape.cartridge.strayed = true;
  return task.step != null;
}

function scout(task: Task): bool {
  const tape = tapeOf(task);
  if (tape.cartridge.scout(tape.transfer.goal)) return true;
  if (task.step) runHandler(task, lookUp(task)!.handler);
  return false;
}
