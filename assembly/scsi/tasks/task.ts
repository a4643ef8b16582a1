// @hot file
import { Bytes } from "../../support/bytes";
import { MAX_CDB_BYTES } from "../../support/limits";
import { Sense, SenseData } from "../sense/sense";
import { SASI_QUIRKS } from "../settings";
import { FULL_BUS } from "../../support/build";
import { LogicalUnit } from "./logical-unit";

export const enum Status {
  Good = 0x00,
  CheckCondition = 0x02,
  ConditionMet = 0x04,
  Busy = 0x08,
  Intermediate = 0x10,
  ReservationConflict = 0x18,
  QueueFull = 0x28,
}

/** The last byte of a CDB. */
export const enum Control {
  Link = 1,
  Flag = 2,
  NormalAca = 4,
}

export const enum Attribute {
  Simple,
  HeadOfQueue,
  Ordered,
}

export const enum Direction {
  None,
  In,
  Out,
}

export const enum Stage {
  Free,
  Queued,
  /** The command has started, and its data may be on the way. */
  Running,
  /** Only the status is left. */
  Finished,
}

/** TARGET TRANSFER DISABLE: who brings about the connections in which a task's data moves. */
export const enum TransferRule {
  Free,
  /** The host does. The drive reselects only to say that it is ready. */
  ByHost,
  /** It has said so, and waits for CONTINUE I/O PROCESS. */
  Awaiting,
}

export const UNTAGGED: i32 = -1;
export const NOT_LINKED: i32 = -1;

/**
 * Fills or takes `chunk`, which is word-aligned and holds whole granules, from byte `task.offset` of the transfer.
 * Returns how many bytes it dealt with. Fewer than all ends the transfer there; the mover has then called `fail`.
 */
export type Mover = (task: Task, chunk: Bytes) => i32;
export type Handler = (task: Task) => void;
/** Does a little of a long piece of work. True if there is more. */
export type Step = (task: Task) => bool;

/**
 * One command, from its CDB to its status. A handler either settles it at once, or names a transfer and returns.
 * A device runs one task at a time, so it may keep the state of the command in fields of its own.
 */
@final
export class Task {
  readonly cdb: Bytes = Bytes.allocate(MAX_CDB_BYTES);
  cdbBytes: i32 = 0;
  initiator: i32 = 0;
  lun: i32 = 0;
  tag: i32 = UNTAGGED;
  attribute: Attribute = Attribute.Simple;
  mayDisconnect: bool = false;
  /** Its host has sent no message. */
  withoutAtn: bool = false;
  /** The opcode of the command before it in a linked series, or NOT_LINKED. */
  linkedTo: i32 = NOT_LINKED;
  transferRule: TransferRule = TransferRule.Free;

  status: Status = Status.Good;
  readonly sense: SenseData = new SenseData();
  /** The unit attention that its status or its data is to report. */
  attention: Sense = Sense.None;
  /** The changes of medium that its initiator had been told of when it sent the CDB. */
  changesTold: u32 = 0;

  direction: Direction = Direction.None;
  length: u64 = 0;
  offset: u64 = 0;
  granule: i32 = 0;
  /** Null for a reply, which already lies in the device's first buffer. */
  mover: ((task: Task, chunk: Bytes) => i32) | null = null;
  /** Runs once before the status, and also if the task is aborted: the place to commit or to take back. */
  finisher: ((task: Task) => void) | null = null;
  /** Set while long work is left to do off the bus. */
  step: ((task: Task) => bool) | null = null;
  /** The bus broke the transfer off. */
  interrupted: bool = false;

  stage: Stage = Stage.Free;
  next: Task | null = null;
  /** The initiators whose pending sense keeps this task in the queue, a bit each. */
  heldBy: u32 = 0;
  failedReselections: i32 = 0;

  constructor(readonly unit: LogicalUnit) {}

  /** A SASI host puts its step rate and retry options there. */
  get control(): u32 {
    return this.unit.settings.hasQuirk(SASI_QUIRKS) ? 0 : this.cdb[this.cdbBytes - 1];
  }

  /** The device only stands in for a LUN that does not exist. */
  get lunAbsent(): bool {
    return this.lun != this.unit.lun;
  }

  get failed(): bool {
    return this.status == Status.CheckCondition;
  }

  /** Makes ready for a new CDB. */
  begin(cdb: Bytes, cdbBytes: i32): void {
    this.cdbBytes = cdbBytes;
    this.cdb.copyWords(cdb, MAX_CDB_BYTES);
    this.status = Status.Good;
    this.sense.report(Sense.None);
    this.attention = Sense.None;
    if (FULL_BUS) this.changesTold = this.unit.sense.changesTold(this.initiator);
    this.direction = Direction.None;
    this.length = this.offset = 0;
    this.mover = null;
    this.finisher = null;
    if (FULL_BUS) this.step = null;
    this.interrupted = false;
    this.stage = Stage.Queued;
    this.heldBy = this.failedReselections = 0;
  }

  /** CHECK CONDITION. A transfer that the handler names all the same still takes place first. */
  fail(code: Sense): SenseData {
    this.status = Status.CheckCondition;
    return this.sense.report(code);
  }

  /** `bit` is the highest bit of the field, or -1 for whole bytes. */
  refuseCdb(byte: i32, bit: i32 = -1): void {
    this.fail(Sense.InvalidFieldInCdb).withField(true, byte, bit);
  }

  refuseParameter(byte: i32, bit: i32 = -1): void {
    this.fail(Sense.InvalidFieldInParameterList).withField(false, byte, bit);
  }

  /** The buffer for a reply, CHUNK_BYTES long, with its first `length` bytes zeroed. */
  beginReply(length: i32): Bytes {
    this.unit.firstBuffer.fill(0, length);
    return this.unit.firstBuffer;
  }

  /** Sends the reply, cut to the allocation length. */
  reply(length: i32, allocation: u32): void {
    const sent = min(length as u32, allocation);
    this.transfer(Direction.In, sent, sent, null);
  }

  /** DATA IN. `granule` is the block size; the last granule may be short. */
  send(length: u64, granule: i32, producer: Mover): void {
    this.transfer(Direction.In, length, granule, producer);
  }

  /** DATA OUT. Only chunks with good parity arrive. A parameter list gives its length as the granule too. */
  receive(length: u64, granule: i32, consumer: Mover): void {
    this.transfer(Direction.Out, length, granule, consumer);
  }

  /** For a consumer whose header tells of `length` more bytes. They arrive in one chunk. */
  receiveMore(length: i32, consumer: Mover): void {
    if (length) this.receive(this.length + length, length, consumer);
  }

  private transfer(direction: Direction, length: u64, granule: i32, mover: Mover | null): void {
    assert(granule <= this.unit.firstBuffer.length && (granule > 0 || length == 0));
    this.direction = length > 0 ? direction : Direction.None;
    this.length = length;
    this.granule = granule;
    this.mover = mover;
  }
}
