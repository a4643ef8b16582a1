import { fullPort, port } from "../../ports";
import { Line } from "../../ports/port";
import { Delay } from "../../ports/timing";

/** A SCAM drive with no ID waits this long, and loses to any ID. */
const ARBITRATION_WITHOUT_ID_NS: u32 = 7_200;
export const NO_ID: i32 = -1;

/** Priority falls from ID 7 to 0, and then from 15 to 8. */
export function priorityOf(id: i32): i32 {
  return id ^ 8;
}

function idsAbove(id: i32): u32 {
  if (id == NO_ID) return Line.Data;
  return id < 8 ? Line.LowByte & (~1 << id) : Line.LowByte | (Line.Data & (~1 << id));
}

/** One try for the bus. If it is won, we hold BSY, SEL and our ID, and may change any line. */
export function arbitrate(id: i32): bool {
  const bus = fullPort();
  if (!bus.holds(Line.BSY | Line.SEL, 0, Delay.BusSettle)) return false;
  // Another device's BSY in this time is no reason to stay out: it saw the same BUS FREE.
  return bus.holds(Line.SEL, 0, Delay.BusFree) && contend(id);
}

/** As `arbitrate`, on a bus that has been free for long enough. */
export function contend(id: i32): bool {
  const bus = fullPort();
  const own = Line.BSY | (id == NO_ID ? 0 : 1 << id);
  bus.drive(own);
  const undisputed = bus.holds(Line.SEL, 0, id == NO_ID ? ARBITRATION_WITHOUT_ID_NS : Delay.Arbitration);
  if (!undisputed || port.lines() & idsAbove(id)) {
    port.release();
    return false;
  }
  bus.drive(own | Line.SEL);
  port.delay(Delay.BusClear + Delay.BusSettle);
  return !port.resetPending();
}
