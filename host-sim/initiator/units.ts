// The layouts of the information units, and the CRC of DT transfers.

export const UnitType = { LastCommand: 0x01, MultipleCommand: 0x02, Data: 0x04, Stream: 0x05, Status: 0x08 } as const;
export const TARGET_RESET_FLAG = 0x20;
export const CRC_BYTES = 4;
export const LQ_BYTES = 20;

export interface LQ {
  readonly type: number;
  readonly tag: number;
  readonly lun: number;
  readonly length: number;
  /** Bytes between the CRCs of the unit that follows; 0 for one CRC at its end. */
  readonly interval: number;
}

export interface StatusUnit {
  readonly status: number;
  readonly sense?: Uint8Array;
  /** The packetized failure code, or 0. */
  readonly failure: number;
}

const CRC_TABLE = Int32Array.from({ length: 256 }, (_, byte) => {
  for (let bit = 0; bit < 8; bit++) byte = byte & 1 ? (byte >>> 1) ^ 0xedb88320 : byte >>> 1;
  return byte;
});
/** What is left in the register once a run and its correct CRC have gone through. */
const GOOD_REMAINDER = 0xdebb20e3 | 0;

/** The CRC of a run of 16-bit transfers. */
export class Crc {
  private register = -1;

  add(word: number): void {
    const half = CRC_TABLE[(this.register ^ word) & 0xff] ^ (this.register >>> 8);
    this.register = CRC_TABLE[(half ^ (word >> 8)) & 0xff] ^ (half >>> 8);
  }

  /** The first or the second transfer of the CRC field. */
  word(second: boolean): number {
    return (second ? ~this.register >>> 16 : ~this.register) & 0xffff;
  }

  /** Once the CRC field has been added too. */
  get holds(): boolean {
    return this.register === GOOD_REMAINDER;
  }

  restart(): void {
    this.register = -1;
  }
}

export function padded(length: number): number {
  return (length + 3) & ~3;
}

export function encodeLQ({ type, tag, lun, length }: Omit<LQ, "interval">): Uint8Array {
  const bytes = new Uint8Array(LQ_BYTES);
  bytes.set([type, 0, tag >> 8, tag, 0, lun]);
  bytes.set([length >> 16, length >> 8, length], 13);
  return bytes;
}

export function decodeLQ(bytes: ArrayLike<number>): LQ {
  return {
    type: bytes[0],
    tag: (bytes[2] << 8) | bytes[3],
    lun: bytes[5],
    length: (bytes[13] << 16) | (bytes[14] << 8) | bytes[15],
    interval: (bytes[18] << 8) | bytes[19],
  };
}

export const MANAGEMENT_FLAGS_AT = 2;
const CDB_AT = 4;
const PLAIN_CDB_BYTES = 16;
const WRDATA = 0x01;
const RDDATA = 0x02;

export function encodeCommand(attribute: number, flags: number, cdb: ArrayLike<number>, writes: boolean): Uint8Array {
  const extra = padded(Math.max(0, cdb.length - PLAIN_CDB_BYTES));
  const bytes = new Uint8Array(CDB_AT + PLAIN_CDB_BYTES + extra);
  bytes.set([0, attribute, flags, extra | (flags ? 0 : writes ? WRDATA : RDDATA)]);
  bytes.set(cdb, CDB_AT);
  return bytes;
}

const RSPVALID = 0x01;
const SNSVALID = 0x02;
const STATUS_HEADER_BYTES = 12;

export function decodeStatus(bytes: Uint8Array): StatusUnit {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const senseAt = STATUS_HEADER_BYTES + (bytes[2] & RSPVALID ? view.getUint32(8) : 0);
  return {
    status: bytes[3],
    sense: bytes[2] & SNSVALID ? bytes.slice(senseAt, senseAt + view.getUint32(4)) : undefined,
    failure: bytes[2] & RSPVALID ? bytes[senseAt - 1] : 0,
  };
}
