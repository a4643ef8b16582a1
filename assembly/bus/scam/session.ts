// SCAM, levels 1 and 2. Each of our drives takes part by itself; the bus would OR their bits, so we do.
import { fullPort, port } from "../../ports";
import { Line } from "../../ports/port";
import { Delay } from "../../ports/timing";
import { Setting } from "../../scsi/settings";
import { ScamState, Targets } from "../../scsi/tasks/target";
import { arbitrate, NO_ID } from "../connection/arbitration";
import { isOnBus } from "../connection/selection";
import { isolate, SYNC } from "./isolation";
import { cycle, ENDED, enterProtocol } from "./wires";

const enum ScamFunction {
  Isolate = 0x00,
  IsolateAndSetPriority = 0x01,
  ConfigurationComplete = 0x03,
}

const POWER_ON_TO_SCAM_US: u64 = 1_000_000;
const SELECTION_RESPONSE_NS: u32 = 1_000_000;
const SCAM_LINES: u32 = Line.SEL | Line.MSG | Line.BSY;

/** A level 2 drive asks for an ID once after power-on. */
let opened = false;

export function isScamSelection(lines: u32): bool {
  return (lines & SCAM_LINES) == (Line.SEL | Line.MSG);
}

/** The drives that have no ID yet, a bit for each index. */
function unassigned(targets: Targets, level: u32): u32 {
  let drives: u32 = 0;
  for (let i = 0; i < targets.count; i++) {
    const target = targets.at(i);
    if (target.scam == ScamState.Assigned || !isOnBus(target)) continue;
    if (target.primary.settings.get(Setting.SCAM) >= level) drives |= 1 << i;
  }
  return drives;
}

/** Microseconds until a level 2 drive starts the protocol, and at most `limit`. */
export function untilScamIsDue(targets: Targets, limit: u32): u32 {
  if (opened || !unassigned(targets, 2)) return limit;
  return min(limit as u64, POWER_ON_TO_SCAM_US - min(POWER_ON_TO_SCAM_US, port.micros())) as u32;
}

/** Starts the protocol, as a level 2 drive does. False if it is not the time, or arbitration was lost. */
export function openScam(targets: Targets): bool {
  if (untilScamIsDue(targets, 1) > 0 || !arbitrate(NO_ID)) return false;
  opened = true;
  fullPort().drive(Line.BSY | Line.SEL | Line.MSG);
  port.delay(2 * Delay.Deskew);
  fullPort().drive(Line.SEL | Line.MSG);
  port.delay(SELECTION_RESPONSE_NS);
  takePart(targets);
  return true;
}

/** Answers another device's SCAM selection. False if all our drives have their IDs. */
export function joinScam(targets: Targets): bool {
  if (!unassigned(targets, 1)) return false;
  if (fullPort().holds(SCAM_LINES, Line.SEL | Line.MSG, Delay.BusSettle)) takePart(targets);
  return true;
}

function takePart(targets: Targets): void {
  if (enterProtocol()) {
    opened = true;
    for (let i = 0; i < targets.count; i++) {
      if (unassigned(targets, 1) & (1 << i)) targets.at(i).scam = ScamState.Unassigned;
    }
    followFunctions(targets);
  }
  port.release();
}

/** The sync pattern starts a sequence at any time. After a function that is not ours, we only keep the handshake. */
function followFunctions(targets: Targets): void {
  let quintet = cycle(0);
  while (quintet != ENDED && unassigned(targets, 1)) {
    const synchronised = quintet == SYNC;
    quintet = cycle(0);
    if (!synchronised) continue;
    if (quintet == ScamFunction.ConfigurationComplete) return;
    if (quintet != ScamFunction.Isolate && quintet != ScamFunction.IsolateAndSetPriority) continue;
    const drives = unassigned(targets, 1);
    if (quintet == ScamFunction.IsolateAndSetPriority) {
      for (let i = 0; i < targets.count; i++) if (drives & (1 << i)) targets.at(i).scamPriority = true;
    }
    quintet = isolate(targets, drives);
  }
}
