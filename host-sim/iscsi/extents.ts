// How much a command will move. The bus does not tell until it is too late, since a drive asks for one byte at a time.
import { DeviceType, parseSense } from "../analysis/words/index.js";
import { DEVICE_TYPE_MASK } from "../analysis/words/inquiry.js";
import { bigEndian } from "../initiator/adapter/cdb.js";
import { type Result, Status } from "../initiator/adapter/command.js";
import { MAX_TRANSFER } from "./limits.js";
import { NO_ANSWER, type Reply } from "./replies.js";

/** Sends a command to the logical unit in question. */
export type Ask = (cdb: readonly number[]) => Result;

export interface Measure {
  readonly isTape: boolean;
  readonly blockBytes: number;
  readonly blocks: number;
}

type Place = readonly [at: number, size: number];

interface Fields {
  readonly address: Place;
  readonly count: Place;
  readonly control: number;
}

const WRITE_6 = 0x0a;
const COMPARE_AND_WRITE = 0x89;
/** WRITE, WRITE AND VERIFY and ORWRITE. */
const WRITES = new Set([WRITE_6, 0x2a, 0x2e, 0xaa, 0xae, 0x8a, 0x8b, 0x8e, COMPARE_AND_WRITE]);
const READS = new Set([0x28, 0xa8, 0x88]);
const LARGEST_BLOCK = 8192;
const TEN_BYTES: Fields = { address: [2, 4], count: [7, 2], control: 9 };
/** By the top three bits of the opcode. */
const FIELDS: Readonly<Record<number, Fields>> = {
  1: TEN_BYTES,
  2: TEN_BYTES,
  4: { address: [2, 8], count: [10, 4], control: 15 },
  5: { address: [2, 4], count: [6, 4], control: 11 },
};
const TAPE_COUNT: Place = [2, 3];
const FIXED = 0x01;
const ILLEGAL_REQUEST = 0x05;
const LAST_32_BIT_BLOCK = 0xffff_ffff;

const INQUIRY = [0x12, 0, 0, 0, 1, 0];
const MODE_SENSE = [0x1a, 0, 0x3f, 0, 12, 0];
const TAPE_BLOCK_LENGTH: Place = [9, 3];
const READ_CAPACITY = [0x25, ...bigEndian(0, 9)];
const READ_CAPACITY_16 = [0x9e, 0x10, ...bigEndian(12, 12), 0, 0];

export function numberAt(bytes: Uint8Array, [at, size]: Place): number {
  let value = 0;
  for (let index = at; index < at + size; index++) value = value * 256 + bytes[index];
  return value;
}

export function fieldsOf(cdb: Uint8Array): Fields {
  return FIELDS[cdb[0] >> 5];
}

/** Whether a drive would keep the first part of its data before it knew that the rest is missing. */
export function isWrite(cdb: Uint8Array): boolean {
  return WRITES.has(cdb[0]);
}

/** Whether its DATA IN is sure to be within the gateway's limit. */
export function sendsLittle(cdb: Uint8Array): boolean {
  return isWrite(cdb) || (READS.has(cdb[0]) && numberAt(cdb, fieldsOf(cdb).count) * LARGEST_BLOCK <= MAX_TRANSFER);
}

function lengthOf(cdb: Uint8Array, { isTape, blockBytes }: Measure): number {
  if (isTape) return cdb[0] === WRITE_6 ? numberAt(cdb, TAPE_COUNT) * (cdb[1] & FIXED ? blockBytes : 1) : 0;
  if (cdb[0] === WRITE_6) return (cdb[4] || 256) * blockBytes;
  return (cdb[0] === COMPARE_AND_WRITE ? 2 * cdb[13] : numberAt(cdb, fieldsOf(cdb).count)) * blockBytes;
}

/** For a write. Undefined unless `dataOut` is too short for it. */
export function refusalOfShort(cdb: Uint8Array, found: Measure, dataOut: Uint8Array | undefined): Reply | undefined {
  const wanted = lengthOf(cdb, found);
  return wanted > (dataOut?.length ?? 0) ? { ...NO_ANSWER, outcome: "short", wanted } : undefined;
}

/**
 * A question may meet a unit attention, or a drive that is busy or not ready. That is then the answer to the command that
 * was to follow. Undefined if the drive will refuse that command by itself.
 */
export function measure(ask: Ask): Measure | Result | undefined {
  const inquiry = ask(INQUIRY);
  if (inquiry.status === Status.Busy) return inquiry;
  const type = inquiry.data[0] & DEVICE_TYPE_MASK;
  if (type === DeviceType.CdRom) return undefined;
  const isTape = type === DeviceType.Tape;
  const answer = ask(isTape ? MODE_SENSE : READ_CAPACITY);
  const { status, sense, data } = answer;
  if (status === Status.Busy) return answer;
  if (status !== Status.Good) return sense && parseSense(sense)?.key !== ILLEGAL_REQUEST ? answer : undefined;
  if (isTape) return { isTape, blockBytes: numberAt(data, TAPE_BLOCK_LENGTH), blocks: 0 };
  let last = numberAt(data, [0, 4]);
  if (last === LAST_32_BIT_BLOCK) last = numberAt(ask(READ_CAPACITY_16).data, [0, 8]) || last;
  return { isTape, blockBytes: numberAt(data, [4, 4]), blocks: last + 1 };
}
