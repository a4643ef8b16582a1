// The asynchronous fast path: one interlocked REQ/ACK handshake for each byte, or for each pair on a wide bus.
import { Bytes } from "../../support/bytes";
import { write32 } from "../mmio";
import { narrowLines, narrowParityHolds, wideLines, wideParityHolds } from "../parity";
import { Line, Outcome } from "../port";
import { gpio } from "./gpio";
import { loadPair, storePair } from "./pairs";
import { Register } from "./registers";
import { ASYNC_SETUP } from "./timing";

/** Offers `lines` to the initiator. False if the bus is lost. */
export function offer(lines: u32): bool {
  gpio.drive(lines);
  write32(Register.Delay, ASYNC_SETUP);
  gpio.drive(lines | Line.REQ);
  if (!gpio.waitFor(Line.ACK, Line.ACK)) return false;
  gpio.drive(lines);
  return gpio.waitFor(Line.ACK, 0);
}

/** Asks the initiator for data, and gives the lines as they were at its ACK; 0 if the bus is lost. */
export function request(control: u32): u32 {
  gpio.drive(control | Line.REQ);
  if (!gpio.waitFor(Line.ACK, Line.ACK)) return 0;
  const lines = gpio.seen;
  gpio.drive(control);
  return gpio.waitFor(Line.ACK, 0) ? lines : 0;
}

export function sendAsync(control: u32, data: Bytes, from: i32, to: i32, wide: bool): Outcome {
  if (wide) {
    for (let at = from; at < to; at += 2) if (!offer(control | wideLines(loadPair(data, at)))) return Outcome.Lost;
  } else {
    for (let at = from; at < to; at++) if (!offer(control | narrowLines(data[at]))) return Outcome.Lost;
  }
  return Outcome.Done;
}

export function receiveAsync(control: u32, data: Bytes, from: i32, to: i32, wide: bool): Outcome {
  let outcome = Outcome.Done;
  for (let at = from; at < to; at += wide ? 2 : 1) {
    const lines = request(control);
    if (!lines) return Outcome.Lost;
    if (wide) storePair(data, at, lines);
    else data[at] = lines;
    if (!(wide ? wideParityHolds(lines) : narrowParityHolds(lines))) outcome = Outcome.BadParity;
  }
  return outcome;
}
