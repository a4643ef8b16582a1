import { port } from "../../ports";

const LONGEST_IDLE_US: u64 = 1_000_000_000;

/** Waits for a time in microseconds, but only until a line changes. */
export function idleUntil(time: u64): void {
  port.idle(min(time - min(time, port.micros()), LONGEST_IDLE_US) as u32);
}
