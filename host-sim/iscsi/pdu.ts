// The PDUs of RFC 7143.

export const HEADER_BYTES = 48;
/** A task tag or a transfer tag that stands for none. */
export const NO_TAG = 0xffffffff;
export const NO_DATA: Buffer = Buffer.alloc(0);

export const Opcode = {
  NopOut: 0x00,
  ScsiCommand: 0x01,
  TaskManagement: 0x02,
  Login: 0x03,
  Text: 0x04,
  DataOut: 0x05,
  Logout: 0x06,
  Snack: 0x10,

  NopIn: 0x20,
  ScsiResponse: 0x21,
  TaskManagementResponse: 0x22,
  LoginResponse: 0x23,
  TextResponse: 0x24,
  DataIn: 0x25,
  LogoutResponse: 0x26,
  ReadyToTransfer: 0x31,
  Reject: 0x3f,
} as const;

/** Offsets in the basic header segment. Some places have a name for each kind of PDU. */
export const Field = {
  Flags: 1,
  Response: 2,
  Status: 3,
  VersionMin: 3,
  AhsLength: 4,
  DataLength: 5,
  Lun: 8,
  Isid: 8,
  Tsih: 14,
  TaskTag: 16,
  TransferTag: 20,
  ExpectedLength: 20,
  ReferencedTag: 20,
  CmdSN: 24,
  StatSN: 24,
  ExpStatSN: 28,
  ExpCmdSN: 28,
  MaxCmdSN: 32,
  Cdb: 32,
  DataSN: 36,
  LoginStatus: 36,
  BufferOffset: 40,
  Residual: 44,
  DesiredLength: 44,
} as const;

export const FINAL = 0x80;
export const CONTINUE = 0x40;
const IMMEDIATE = 0x40;
const OPCODE_MASK = 0x3f;

export const RejectReason = { ProtocolError: 0x04, NotSupported: 0x05, TooManyImmediate: 0x06 } as const;

/** The peer has broken the protocol. It costs that connection, and nothing else. */
export class ProtocolError extends Error {}

export class Pdu {
  constructor(
    readonly header: Buffer,
    readonly data: Buffer = NO_DATA,
  ) {}

  /** A PDU of ours, about the task with this tag. */
  static create(opcode: number, flags: number, taskTag: number, data: Buffer = NO_DATA): Pdu {
    const header = Buffer.alloc(HEADER_BYTES);
    header[0] = opcode;
    header[Field.Flags] = flags;
    // The length of the data shares its word with that of the further headers, which is 0.
    return new Pdu(header, data).set(Field.AhsLength, data.length).set(Field.TaskTag, taskTag);
  }

  get opcode(): number {
    return this.header[0] & OPCODE_MASK;
  }

  get immediate(): boolean {
    return (this.header[0] & IMMEDIATE) !== 0;
  }

  get flags(): number {
    return this.header[Field.Flags];
  }

  get taskTag(): number {
    return this.get(Field.TaskTag);
  }

  /** A single-level LUN in peripheral or flat addressing; undefined for any other address. */
  get lun(): number | undefined {
    const first = this.get(Field.Lun) >>> 16;
    const rest = (this.get(Field.Lun) & 0xffff) | this.get(Field.Lun + 4);
    return rest === 0 && (first >> 8 === 0 || first >> 14 === 1) ? first & 0x3fff : undefined;
  }

  get(field: number): number {
    const { header } = this;
    return ((header[field] << 24) | (header[field + 1] << 16) | (header[field + 2] << 8) | header[field + 3]) >>> 0;
  }

  set(field: number, value: number): this {
    for (let at = 0; at < 4; at++) this.header[field + at] = value >>> (24 - 8 * at);
    return this;
  }

  setByte(field: number, value: number): this {
    this.header[field] = value;
    return this;
  }

  /** Repeats the LUN, or the session's ID, of a request. */
  addressedAs(request: Pdu): this {
    request.header.copy(this.header, Field.Lun, Field.Lun, Field.TaskTag);
    return this;
  }
}

export function padded(length: number): number {
  return (length + 3) & ~3;
}
