// A command as the bus gets it, its answer, and the answers that the gateway gives by itself.
import { parseSense } from "../analysis/words/index.js";
import { type Result, Status, type Tag } from "../initiator/adapter/command.js";

export interface Request {
  readonly lun: number | undefined;
  readonly cdb: Uint8Array;
  readonly tag: Tag;
  readonly dataOut?: Uint8Array;
  readonly dataIn: Uint8Array;
}

export interface Reply extends Pick<Result, "outcome" | "status" | "sense" | "transferred"> {
  /** What a write that was given too little would have taken. */
  readonly wanted?: number;
}

export const NO_ANSWER: Reply = { outcome: "no-answer", status: undefined, sense: undefined, transferred: 0 };
/** TASK ABORTED, on which an initiator tries again: the command was lost to another one. */
export const LOST: Reply = { outcome: "completed", status: 0x40, sense: undefined, transferred: 0 };
export const BUSY: Reply = { ...LOST, status: Status.Busy };
/** ILLEGAL REQUEST, INVALID FIELD IN COMMAND INFORMATION UNIT: the expected length does not suit the CDB. */
export const LENGTH_MISMATCH = checkCondition(0x05, 0x0e, 0x03);
/** ILLEGAL REQUEST, INVALID FIELD IN CDB. */
export const WRAPPED_COUNT = checkCondition(0x05, 0x24, 0x00);
/** ILLEGAL REQUEST, INSUFFICIENT REGISTRATION RESOURCES. */
export const CANNOT_REGISTER = checkCondition(0x05, 0x55, 0x04);
/** UNIT ATTENTION, I_T NEXUS LOSS OCCURRED. */
export const NEXUS_LOSS = checkCondition(0x06, 0x29, 0x07);
/** ABORTED COMMAND, PROTOCOL SERVICE CRC ERROR. The RFC takes a wrong DataSN to mean that a PDU was lost. */
export const SEQUENCE_ERROR = checkCondition(0x0b, 0x47, 0x05);

const [UNIT_ATTENTION, MEDIUM_MAY_HAVE_CHANGED] = [0x06, 0x28];
/** REQUEST SENSE, INQUIRY and REPORT LUNS. */
const INFORMING = [0x03, 0x12, 0xa0];

/** No unit attention stops such a command. */
export function informs(opcode: number): boolean {
  return INFORMING.includes(opcode);
}

/** Whether it tells of another medium, or of a lost hold on the drive. */
export function outdatesCommands(reply: Reply): boolean {
  const sense = reply.sense && parseSense(reply.sense);
  return reply === NEXUS_LOSS || (sense?.key === UNIT_ATTENTION && sense.asc === MEDIUM_MAY_HAVE_CHANGED);
}

/** GOOD, with as much of `data` as the CDB's allocation length takes. */
export function replyWith({ dataIn }: Request, data: Uint8Array, allocation: number): Reply {
  const transferred = Math.min(data.length, allocation);
  dataIn.set(data.subarray(0, Math.min(transferred, dataIn.length)));
  return { outcome: "completed", status: Status.Good, sense: undefined, transferred };
}

function checkCondition(key: number, code: number, qualifier: number): Reply & { readonly sense: Uint8Array } {
  const sense = Uint8Array.of(0x70, 0, key, 0, 0, 0, 0, 10, 0, 0, 0, 0, code, qualifier, 0, 0, 0, 0);
  return { outcome: "completed", status: Status.CheckCondition, sense, transferred: 0 };
}
