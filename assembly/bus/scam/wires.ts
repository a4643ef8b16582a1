// SCAM on the wires: the start of the protocol and its transfer cycle. Lines are only asserted or released.
import { fullPort, port } from "../../ports";
import { Line } from "../../ports/port";
import { Delay } from "../../ports/timing";

const enum Handshake {
  DB5 = 1 << 5,
  DB6 = 1 << 6,
  DB7 = 1 << 7,
}

const QUINTET: u32 = 0x1f;
const HELD: u32 = Line.BSY | Line.SEL | Line.IO;
/** Far longer than the 250 ms for which an initiator may hold a SCAM selection. */
const PATIENCE_NS: u32 = 2_000_000_000;

export const ENDED: i32 = -1;

/** Waits until all devices have let go of a line. A wired-OR line glitches when one of several does. */
function released(line: u32): bool {
  const bus = fullPort();
  while (bus.watch(line, 0, PATIENCE_NS)) if (bus.holds(line, 0, Delay.BusSettle)) return true;
  return false;
}

function step(lines: u32): void {
  fullPort().drive(lines);
  port.delay(2 * Delay.Deskew);
}

/** From a SCAM selection to the first cycle. False if no initiator takes part. */
export function enterProtocol(): bool {
  step(Line.SEL);
  if (!released(Line.MSG)) return false;
  step(Line.SEL | Line.BSY);
  step(HELD | Handshake.DB7 | Handshake.DB6);
  step(Line.BSY | Line.IO | Handshake.DB7 | Handshake.DB6);
  if (!released(Line.SEL)) return false;
  step(Line.BSY | Line.IO | Handshake.DB7);
  if (!(port.lines() & Line.CD) || !released(Handshake.DB6)) return false;
  step(HELD | Handshake.DB7);
  return true;
}

/** Puts five bits on the bus, and gives the OR of all devices' bits; ENDED once the initiator has dropped C/D. */
export function cycle(bits: u32): i32 {
  if (!stage(bits | Handshake.DB5, Handshake.DB7, Handshake.DB7)) return ENDED;
  const seen = port.lines() & QUINTET;
  if (!stage(bits | Handshake.DB6, bits | Handshake.DB5, Handshake.DB5)) return ENDED;
  return stage(Handshake.DB7, Handshake.DB6, Handshake.DB6) ? seen : ENDED;
}

/** Asserts the next lines before it lets go of the last, and waits for the others to do the same. */
function stage(next: u32, last: u32, awaited: u32): bool {
  step(HELD | next | last);
  fullPort().drive(HELD | next);
  return released(awaited) && (port.lines() & Line.CD) != 0;
}
