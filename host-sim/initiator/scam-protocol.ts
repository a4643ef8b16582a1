// What a SCAM initiator says in the transfer cycles: isolation, and giving out IDs.
import type { ScamDialogue } from "./host.js";

const SYNC = 0x1f;
const ISOLATE = 0x00;
const CONFIGURATION_COMPLETE = 0x03;
const ASSIGN_LOW_ID = 0x18;
const ASSIGN_HIGH_ID = 0x11;
const ONE_BIT = 0x02;
const END_OF_STAGE = 0x10;
const LONGEST_STRING_BITS = 32 * 8;
const NARROW_ONLY = 0x20;

export interface ScamAssignment {
  /** Undefined if no ID was left for it. */
  readonly id: number | undefined;
  /** Its type code, its present ID, its vendor, and its model and serial number. */
  readonly identification: Uint8Array;
}

/** The isolation stage. Gives the highest identification string, which is empty if no device took part. */
export function* readIdentification(): Generator<number, Uint8Array, number> {
  const bytes = new Uint8Array(LONGEST_STRING_BITS / 8);
  let bits = 0;
  for (; yield* readBit(bytes, bits); bits++);
  return bytes.slice(0, Math.ceil(bits / 8));
}

function* readBit(bytes: Uint8Array, bit: number): Generator<number, boolean, number> {
  const seen = yield bit < LONGEST_STRING_BITS ? 0 : END_OF_STAGE;
  if (!seen || seen & END_OF_STAGE) return false;
  if (seen & ONE_BIT) bytes[bit >> 3] |= 0x80 >> (bit & 7);
  return true;
}

/** Isolates one device after another. Each gets the ID that it has if that is free, or else the next one down. */
export function* assignIds(taken: Iterable<number>, assignments: ScamAssignment[]): ScamDialogue {
  const used = new Set(taken);
  for (;;) {
    yield SYNC;
    yield ISOLATE;
    const identification = yield* readIdentification();
    if (!identification.length) break;
    const id = freeId(identification, used);
    assignments.push({ id, identification });
    if (id === undefined) break;
    used.add(id);
    yield id < 8 ? ASSIGN_LOW_ID : ASSIGN_HIGH_ID;
    yield withCheckBits(id & 7);
  }
  yield SYNC;
  yield CONFIGURATION_COMPLETE;
}

function freeId([type, current]: Uint8Array, used: ReadonlySet<number>): number | undefined {
  const ids = type & NARROW_ONLY ? 8 : 16;
  return Array.from({ length: ids }, (_, down) => (current - down) & (ids - 1)).find((id) => !used.has(id));
}

/** The two top bits count the zeros among the other three. */
function withCheckBits(bits: number): number {
  const ones = (bits & 1) + ((bits >> 1) & 1) + (bits >> 2);
  return ((3 - ones) << 3) | bits;
}
