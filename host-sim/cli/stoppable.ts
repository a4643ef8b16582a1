// Signals are heard only between two turns of the event loop, and a drive can keep the bus for hours. So a
// command that has to end in good order runs in a thread, and the main thread is left to listen.
import { once } from "node:events";
import { parentPort, Worker } from "node:worker_threads";
import { FailureError } from "../errors.js";
import { STOP_SIGNALS } from "./signals.js";

/** How long the thread has to show that it has heard. */
const GRACE_MS = 2000;

/** Runs this process's whole command line again, in a thread, where `isMainThread` is false. */
export async function runInThread(): Promise<void> {
  const thread = new Worker(new URL("./main.js", import.meta.url), { argv: process.argv.slice(2) });
  let wasCutOff = false;
  const stop = (): void => {
    // A second signal then ends the process at once.
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
    const timer = setTimeout(() => {
      wasCutOff = true;
      void thread.terminate();
    }, GRACE_MS).unref();
    thread.once("message", () => clearTimeout(timer)).postMessage("stop");
  };
  for (const signal of STOP_SIGNALS) process.on(signal, stop);
  [process.exitCode] = await once(thread, "exit");
  if (wasCutOff) throw new FailureError("a command was still running, and was broken off as by a power cut");
}

/** In the thread: calls `stop` when a signal has come. */
export function onStop(stop: () => void): void {
  parentPort?.once("message", () => {
    parentPort?.postMessage("stopping");
    stop();
  });
  parentPort?.unref();
}
