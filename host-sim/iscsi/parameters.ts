// The operational keys of RFC 7143, section 13: what we answer to each offer.
import { MAX_BURST, MAX_FIRST_BURST, MAX_SEGMENT } from "./limits.js";

/** Gives the outcome of an offer, or undefined for a value that the key cannot have. */
type Rule = (offer: string) => string | undefined;

const MIN_LENGTH = 512;
const MAX_LENGTH = 2 ** 24 - 1;

const oneOf =
  (...ours: string[]): Rule =>
  (offer) =>
    offer.split(",").find((value) => ours.includes(value));
const eitherWay = oneOf("Yes", "No");
const always =
  (outcome: string): Rule =>
  (offer) =>
    eitherWay(offer) && outcome;
const upTo =
  (ours: number, least: number, most: number): Rule =>
  (offer) => {
    const value = /^(\d+|0x[\da-f]+)$/i.test(offer) ? Number(offer) : NaN;
    return value >= least && value <= most ? String(Math.min(value, ours)) : undefined;
  };

/** Each key, with its value when nobody names it. */
const KEYS = {
  HeaderDigest: ["None", oneOf("None", "CRC32C")],
  DataDigest: ["None", oneOf("None", "CRC32C")],
  MaxConnections: ["1", upTo(1, 1, 65535)],
  InitialR2T: ["Yes", eitherWay],
  ImmediateData: ["Yes", eitherWay],
  MaxRecvDataSegmentLength: ["8192", upTo(MAX_LENGTH, MIN_LENGTH, MAX_LENGTH)],
  MaxBurstLength: ["262144", upTo(MAX_BURST, MIN_LENGTH, MAX_LENGTH)],
  FirstBurstLength: ["65536", upTo(MAX_FIRST_BURST, MIN_LENGTH, MAX_LENGTH)],
  DefaultTime2Wait: ["2", upTo(3600, 0, 3600)],
  DefaultTime2Retain: ["0", upTo(0, 0, 3600)],
  MaxOutstandingR2T: ["1", upTo(1, 1, 65535)],
  DataPDUInOrder: ["Yes", always("Yes")],
  DataSequenceInOrder: ["Yes", always("Yes")],
  ErrorRecoveryLevel: ["0", upTo(0, 0, 2)],
  IFMarker: ["No", always("No")],
  OFMarker: ["No", always("No")],
  TaskReporting: ["RFC3720", oneOf("RFC3720")],
} as const satisfies Record<string, readonly [string, Rule]>;

type Name = keyof typeof KEYS;

/** What one session has agreed. MaxRecvDataSegmentLength is the initiator's. */
export class Parameters {
  private readonly values = new Map<Name, string>();
  /** As numbers, since each command needs them. */
  lengths = this.readLengths();

  get(name: Name): string {
    return this.values.get(name) ?? KEYS[name][0];
  }

  /** Takes an offer, and gives our answer. */
  answer(key: string, offer: string): string {
    if (!Object.hasOwn(KEYS, key)) return "NotUnderstood";
    const name = key as Name;
    let outcome = KEYS[name][1](offer);
    if (outcome === undefined) return "Reject";
    if (name === "FirstBurstLength") outcome = String(Math.min(Number(outcome), this.lengths.burst));
    this.values.set(name, outcome);
    this.lengths = this.readLengths();
    // Each side declares this one for itself.
    return name === "MaxRecvDataSegmentLength" ? String(MAX_SEGMENT) : outcome;
  }

  private readLengths(): { readonly segment: number; readonly burst: number; readonly firstBurst: number } {
    return {
      segment: Number(this.get("MaxRecvDataSegmentLength")),
      burst: Number(this.get("MaxBurstLength")),
      firstBurst: Number(this.get("FirstBurstLength")),
    };
  }
}
