// One SCSI command of a session: the gathering of its DATA OUT, and its Data-In and response PDUs.
import { Status, type Tag } from "../initiator/adapter/command.js";
import { borrow, giveBack } from "./buffers.js";
import type { Channel } from "./channel.js";
import { MAX_TRANSFER } from "./limits.js";
import type { Parameters } from "./parameters.js";
import { Field, FINAL, NO_DATA, NO_TAG, Opcode, Pdu, ProtocolError } from "./pdu.js";
import { LENGTH_MISMATCH, LOST, type Reply, type Request, SEQUENCE_ERROR, WRAPPED_COUNT } from "./replies.js";

const Flag = { Read: 0x40, Write: 0x20, Attribute: 0x07, Overflow: 0x04, Underflow: 0x02, HasStatus: 0x01 } as const;
const TAGS: Readonly<Record<number, Tag>> = { 2: "ordered", 3: "head-of-queue" };
const TARGET_FAILURE = 0x01;
const COMPARE_AND_WRITE = 0x89;
const MAX_RESIDUAL = 0xffffffff;

let lastTransferTag = 0;

export class ScsiTask {
  readonly expected: number;
  /** The answer to a command that must not go on the bus. */
  refusal: Reply | undefined;
  private readonly writes: boolean;
  private data: Buffer;
  private received: number;
  /** The sequence of Data-Out that is on its way. */
  private sequence: { readonly tag: number; readonly end: number; dataSN: number } | undefined;
  /** Counts our R2T or Data-In PDUs. */
  private sent = 0;
  private asked: Request | undefined;

  constructor(
    readonly command: Pdu,
    private readonly channel: Channel,
    private readonly parameters: Parameters,
  ) {
    this.writes = (command.flags & Flag.Write) !== 0;
    this.expected = command.flags & (Flag.Read | Flag.Write) ? command.get(Field.ExpectedLength) : 0;
    this.refusal = this.expected > MAX_TRANSFER ? LENGTH_MISMATCH : undefined;
    this.data = command.data;
    this.received = command.data.length;
    if (!this.received && command.flags & FINAL) return;

    const firstBurst = this.writes ? Math.min(this.expected, parameters.lengths.firstBurst) : 0;
    if (this.received > (parameters.get("ImmediateData") === "Yes" ? firstBurst : 0)) {
      throw new ProtocolError("a command has more immediate data than was agreed");
    }
    if (command.flags & FINAL || this.received === firstBurst) return;
    if (parameters.get("InitialR2T") === "Yes")
      throw new ProtocolError("a command announces data that was not asked for");
    this.expect(NO_TAG, firstBurst, firstBurst);
  }

  get ready(): boolean {
    return !this.sequence && (!this.writes || this.received === this.expected || this.refusal !== undefined);
  }

  /** Asks for the next burst of DATA OUT, unless one is on its way. */
  solicit(): void {
    if (this.sequence) return;
    const length = Math.min(this.expected - this.received, this.parameters.lengths.burst);
    lastTransferTag = (lastTransferTag + 1) % NO_TAG;
    this.expect(lastTransferTag, this.received + length, this.expected);
    this.channel.send(
      Pdu.create(Opcode.ReadyToTransfer, FINAL, this.command.taskTag)
        .addressedAs(this.command)
        .set(Field.TransferTag, lastTransferTag)
        .set(Field.DataSN, this.sent++)
        .set(Field.BufferOffset, this.received)
        .set(Field.DesiredLength, length),
    );
  }

  takeDataOut(pdu: Pdu): void {
    const { sequence } = this;
    const end = this.received + pdu.data.length;
    if (pdu.get(Field.TransferTag) !== sequence?.tag || end > sequence.end) {
      throw new ProtocolError("Data-Out came that was not asked for");
    }
    if (pdu.get(Field.BufferOffset) !== this.received) throw new ProtocolError("Data-Out came out of order");
    if (pdu.get(Field.DataSN) !== sequence.dataSN++) this.refusal ??= SEQUENCE_ERROR;
    pdu.data.copy(this.data, this.received);
    this.received = end;
    if (end === sequence.end || pdu.flags & FINAL) this.sequence = undefined;
  }

  /** Only once it is ready. It is the same each time. */
  request(): Request {
    const { command, writes } = this;
    if (this.asked) return this.asked;
    if (!writes && this.expected) this.data = borrow(this.expected);
    return (this.asked = {
      lun: command.lun,
      cdb: command.header.subarray(Field.Cdb),
      tag: TAGS[command.flags & Flag.Attribute] ?? "simple",
      dataOut: writes ? this.data : undefined,
      dataIn: writes ? NO_DATA : this.data,
    });
  }

  respond(reply: Reply): void {
    const { status, sense, transferred } = this.verdictOn(reply);
    const { wanted = 0 } = reply;
    const excess = (wanted > this.expected ? wanted : transferred) - this.expected;
    const residual = Math.min(Math.abs(excess), MAX_RESIDUAL);
    const flags = FINAL | (excess > 0 ? Flag.Overflow : excess < 0 ? Flag.Underflow : 0);
    const length = this.writes || status === undefined ? 0 : Math.min(transferred, this.expected);

    let last = this.sendDataIn(length);
    if (last && status === Status.Good) {
      last.setByte(Field.Flags, flags | Flag.HasStatus);
    } else {
      if (last) this.channel.send(last);
      last = Pdu.create(Opcode.ScsiResponse, flags, this.command.taskTag, senseSegment(sense)).set(
        Field.DataSN,
        this.sent,
      );
      if (status === undefined) last.setByte(Field.Response, TARGET_FAILURE);
    }
    this.channel.respond(last.setByte(Field.Status, status ?? 0).set(Field.Residual, residual));
    if (!this.writes && this.data.length) giveBack(this.data);
  }

  private verdictOn(reply: Reply): Reply {
    if (reply.outcome === "short") return LENGTH_MISMATCH;
    if (this.comparedNothing(reply)) return WRAPPED_COUNT;
    if (reply.outcome !== "aborted" && reply.outcome !== "reset") return reply;
    return reply.transferred > this.expected ? LENGTH_MISMATCH : LOST;
  }

  /** A count of 256 blocks wraps to 0, which the drive must pass. GOOD would tell the host that it has won a lock. */
  private comparedNothing({ status, transferred }: Reply): boolean {
    const compares = this.command.header[Field.Cdb] === COMPARE_AND_WRITE;
    return compares && status === Status.Good && transferred === 0 && this.expected > 0;
  }

  /** Sends all but the last Data-In PDU, which may get the status yet. */
  private sendDataIn(length: number): Pdu | undefined {
    const { segment, burst } = this.parameters.lengths;
    let pdu: Pdu | undefined;
    for (let at = 0; at < length; at += pdu.data.length) {
      if (pdu) this.channel.send(pdu);
      const burstEnd = Math.min(length, at - (at % burst) + burst);
      const end = Math.min(at + segment, burstEnd);
      const part = end - at === this.data.length ? this.data : this.data.subarray(at, end);
      pdu = Pdu.create(Opcode.DataIn, end === burstEnd ? FINAL : 0, this.command.taskTag, part)
        .set(Field.TransferTag, NO_TAG)
        .set(Field.DataSN, this.sent++)
        .set(Field.BufferOffset, at);
    }
    return pdu;
  }

  private expect(tag: number, end: number, capacity: number): void {
    this.sequence = { tag, end, dataSN: 0 };
    if (this.data.length >= capacity) return;
    const larger = Buffer.allocUnsafe(capacity);
    this.data.copy(larger, 0, 0, this.received);
    this.data = larger;
  }
}

function senseSegment(sense: Uint8Array | undefined): Buffer {
  return sense ? Buffer.concat([Uint8Array.of(sense.length >> 8, sense.length), sense]) : NO_DATA;
}
