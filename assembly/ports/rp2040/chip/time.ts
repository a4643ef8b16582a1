import { read32 } from "../../mmio";
import { Register } from "./registers";

/** At 200 MHz. */
export const CYCLE_NS: u32 = 5;
const SYSTICK_SHIFT: u32 = 8;
export const SYSTICK_MASK: u32 = u32.MAX_VALUE >> SYSTICK_SHIFT;

/** Microseconds, which wrap after 71 minutes. */
export function now(): u32 {
  return read32(Register.TimeRawLow);
}

export function since(start: u32): u32 {
  return now() - start;
}

export function microsSincePowerOn(): u64 {
  let high: u32, low: u32;
  do {
    high = read32(Register.TimeRawHigh);
    low = now();
  } while (high != read32(Register.TimeRawHigh));
  return ((high as u64) << 32) | low;
}

/** Waits at least this long, counting core cycles. For waits of some microseconds at most. */
export function pauseNanoseconds(nanoseconds: u32): void {
  const start = read32(Register.SysTickCurrent);
  // 205 / 1024 is just over a fifth. The counter has 24 bits, so its count is compared at the top of a word.
  const cycles = ((nanoseconds * 205) >> 10) << SYSTICK_SHIFT;
  while ((start - read32(Register.SysTickCurrent)) << SYSTICK_SHIFT <= cycles);
}

export function pauseMicroseconds(microseconds: u32): void {
  const start = now();
  while (since(start) <= microseconds);
}
