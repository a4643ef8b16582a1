import { port } from "../../../assembly/ports";
import { STEPS_ON_THE_BUS, STEPS_PER_TURN } from "../../../assembly/support/limits";
import { isAtWork, labour, workOn } from "../../../assembly/scsi/tasks/labour";
import { Stage, Task } from "../../../assembly/scsi/tasks/task";
import { driveNamed } from "../fakes/drives";

let left = 0;

function taskWith(steps: i32, mayDisconnect: bool): Task {
  const task = driveNamed("generic").queue.take();
  task.stage = Stage.Running;
  task.mayDisconnect = mayDisconnect;
  left = steps;
  labour(task, () => --left > 0);
  return task;
}

function share(shared: bool): void {
  changetype<TestPort>(port).shared = shared;
}

describe("long work", () => {
  beforeEach(() => share(true));
  afterEach(() => share(false));

  it("is done at once on a bus that is not shared", () => {
    share(false);
    expect(isAtWork(taskWith(3 * STEPS_ON_THE_BUS, true))).toBe(false);
    expect(left).toBe(0);
  });

  it("is done at once if it is short, or if its task may not disconnect", () => {
    expect(isAtWork(taskWith(STEPS_ON_THE_BUS, true))).toBe(false);
    expect(left).toBe(0);
    expect(isAtWork(taskWith(3 * STEPS_ON_THE_BUS, false))).toBe(false);
    expect(left).toBe(0);
  });

  it("is done at once after data, if DTDC is set", () => {
    const task = taskWith(1, true);
    task.length = 512;
    task.unit.behaviour.keepsDataTogether = true;
    left = 2 * STEPS_ON_THE_BUS;
    labour(task, () => --left > 0);
    expect(left).toBe(0);
  });

  it("goes on in turns, with a pause before each, and takes no step after its last", () => {
    const task = taskWith(STEPS_ON_THE_BUS + STEPS_PER_TURN + 1, true);
    const due = workOn(task);
    expect(due).toBeGreaterThan(port.micros());
    expect(left).toBe(STEPS_PER_TURN + 1);
    changetype<TestPort>(port).now = due;
    changetype<TestPort>(port).now = workOn(task);
    expect(left).toBe(1);
    expect(isAtWork(task)).toBe(true);
    workOn(task);
    expect(left).toBe(0);
    expect(isAtWork(task)).toBe(false);
  });
});
