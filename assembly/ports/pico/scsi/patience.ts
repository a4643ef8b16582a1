// How long to wait for a host.
// @hot file
import { setPin } from "../chip/gpio";
import { Level } from "../chip/pio-assembler";
import { since } from "../chip/time";
import { mindUsb } from "../chip/usb";
import { feedWatchdog } from "../chip/watchdog";
import { pins } from "../pin-map";
import { feignReset, resetLatched } from "./reset-guard";

/** On a board that may not see RST, a host that is silent for this long is taken to have reset the bus. */
const SILENCE_OF_A_RESET_US: u32 = 1_000_000;

/** Whether to go on waiting for a host that has been silent since `start`. A time-out of 0 waits for RST. */
export function hostMayAnswer(start: u32, timeoutMs: u32): bool {
  feedWatchdog();
  const silence = since(start);
  mindUsb();
  const expired = timeoutMs != 0 && silence > timeoutMs * 1000;
  if (pins.mayMissReset && (expired || silence > SILENCE_OF_A_RESET_US)) {
    // The guard takes REQ and the data first, which without RST would look like a handshake.
    setPin(pins.bsyOut, Level.High);
    feignReset();
  }
  return !expired && !resetLatched();
}
