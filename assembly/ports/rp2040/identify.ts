// Tells the board from its resistors, driving nothing. Each outweighs the chip's own pull of about 50 kΩ.
import { isHigh, Pad, setPad } from "./chip/gpio";
import { pauseMicroseconds } from "./chip/time";
import { Pin, ZULU } from "./wiring";

const POWER_SETTLE_US: u32 = 10_000;
const PULL_SETTLE_US: u32 = 100;

export const enum Found {
  Unknown,
  ZuluScsiPico,
  /** Its switch has turned the control buffer round, against our outputs. */
  ZuluScsiAsInitiator,
  BlueScsiV2,
  /** Before 2023.09a, where our REQ pin drives SEL. */
  EarlyBlueScsiV2,
}

/** The board that this image is for. */
export const EXPECTED: Found = ZULU ? Found.ZuluScsiPico : Found.BlueScsiV2;

export function identifyBoard(): Found {
  pauseMicroseconds(POWER_SETTLE_US);
  // The ZuluSCSI with a bare RP2040 has BSY out, pulled up, where these boards have ACK.
  if (!pulledUp(Pin.BsyOut) || pulledUp(Pin.Ack)) return Found.Unknown;
  if (pulledUp(Pin.Direction)) {
    if (!pulledUp(Pin.ZuluSelOut)) return Found.Unknown;
    return readsHigh(Pin.Atn, Pad.NoPull) ? Found.ZuluScsiPico : Found.ZuluScsiAsInitiator;
  }
  if (readsHigh(Pin.Direction, Pad.PullUp)) return Found.Unknown;
  return pulledUp(Pin.BlueSda) && pulledUp(Pin.BlueScl) ? Found.BlueScsiV2 : Found.EarlyBlueScsiV2;
}

function pulledUp(pin: Pin): bool {
  return readsHigh(pin, Pad.PullDown);
}

/** Leaves the pin pulled down, as reset does. */
function readsHigh(pin: Pin, pull: Pad): bool {
  setPad(pin, pull);
  pauseMicroseconds(PULL_SETTLE_US);
  const high = isHigh(pin);
  setPad(pin, Pad.PullDown);
  return high;
}
