// What `simulate` and `runCase` accept.
import { collectionOf, COUNT, defaulted, fields, FLAG, isObject, type Kind, oneOf } from "../arguments.js";
import { both, OPT_OUT, optional, recordOf, TEXT } from "../arguments.js";
import { MONITOR_OPTIONS } from "../analysis/monitor/options.js";
import { OBSERVER } from "../cable/observer.js";
import { ENGINES } from "../engines/engines.js";
import { LATENCIES } from "../initiator/timing.js";
import { CARD, MEDIUM } from "../media/card.js";

const NAMED_PROFILE = fields({ profile: TEXT });

/** The setting Device names a profile too. */
const HAS_PROFILE: Kind = (drive) => {
  const { settings } = drive as { settings?: unknown };
  const bySetting = isObject(settings) && Object.keys(settings).some((key) => key.toLowerCase() === "device");
  return bySetting ? undefined : NAMED_PROFILE(drive);
};

/** Whatever makes the card judges the ranges. */
const DRIVE = both(
  fields({
    id: COUNT,
    lun: defaulted(COUNT),
    blocks: optional(COUNT),
    image: optional((value) => (typeof value === "string" || value instanceof Uint8Array ? undefined : MEDIUM(value))),
    readOnly: FLAG,
    settings: optional(recordOf(TEXT)),
  }),
  HAS_PROFILE,
);

export const DRIVES = collectionOf(DRIVE);

const RUN = {
  engine: defaulted(oneOf(Object.keys(ENGINES))),
  board: optional(TEXT),
  checked: FLAG,
  everyEdge: FLAG,
  observers: defaulted(collectionOf(OBSERVER)),
  stepwise: FLAG,
  monitor: (value: unknown) => (isObject(value) ? MONITOR_OPTIONS : OPT_OUT)(value),
  latencies: optional(LATENCIES),
};

export const RUN_OPTIONS = fields(RUN);

export const SIMULATION_OPTIONS = fields({
  ...RUN,
  drives: optional(DRIVES),
  card: defaulted((value) => (typeof value === "string" ? undefined : CARD(value))),
  scratch: FLAG,
  singleEndedCable: FLAG,
  sharedCable: FLAG,
});
