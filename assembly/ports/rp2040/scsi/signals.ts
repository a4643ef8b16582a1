// Between the pins and the `Line` words of the contract.
import { Line, Phase } from "../../port";
import { Delay } from "../../timing";
import { isHigh } from "../chip/gpio";
import { flagIsRaised } from "../chip/pio";
import { pauseNanoseconds, since } from "../chip/time";
import { feedWatchdog } from "../chip/watchdog";
import { BUS_PIO, Pin } from "../wiring";
import { Flag } from "./programs";

export const PHASE_PINS: u32 = (1 << Pin.BsyOrMsg) | (1 << Pin.SelOrCd) | (1 << Pin.Io);

/** The pins that are low in this phase. */
export function pinsOfPhase(phase: Phase): u32 {
  return (
    (phase & Line.MSG ? 1 << Pin.BsyOrMsg : 0) |
    (phase & Line.CD ? 1 << Pin.SelOrCd : 0) |
    (phase & Line.IO ? 1 << Pin.Io : 0)
  );
}

export function pinsOfData(lines: u32): u32 {
  return (lines & Line.LowByte) | (lines & Line.DBP ? 0 : 1 << Pin.Dbp);
}

export function dataOfPins(pins: u32): u32 {
  return (pins & Line.LowByte) | lineIfLow(pins, Pin.Dbp, Line.DBP);
}

/** All that can be seen between connections. */
export function linesOfPins(pins: u32): u32 {
  return (
    dataOfPins(pins) |
    lineIfLow(pins, Pin.SelOrCd, Line.SEL) |
    lineIfLow(pins, Pin.BsyOrMsg, Line.BSY) |
    lineIfLow(pins, Pin.Rst, Line.RST)
  );
}

function lineIfLow(pins: u32, pin: Pin, line: Line): u32 {
  return pins & (1 << pin) ? 0 : line;
}

export function resetLatched(): bool {
  return flagIsRaised(BUS_PIO, Flag.Reset);
}

/**
 * Whether a driver may be turned on. The guard acts no sooner than 320 ns after RST falls, so what follows this
 * within that time cannot undo its work.
 */
export function mayDrive(): bool {
  if (!isHigh(Pin.Rst)) pauseNanoseconds(Delay.BusClear);
  return isHigh(Pin.Rst) && !resetLatched();
}

/** Whether to go on waiting for a host that has been silent since `start`. A time-out of 0 waits for RST. */
export function hostMayAnswer(start: u32, timeoutMs: u32): bool {
  feedWatchdog();
  return !resetLatched() && (timeoutMs == 0 || since(start) <= timeoutMs * 1000);
}
