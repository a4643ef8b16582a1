import type { Socket } from "node:net";
import { DIGEST_BYTES, digestOf } from "./digest.js";
import type { Inbox } from "./inbox.js";
import { BATCH_BYTES, CLOSE_TIMEOUT_MS, MAX_BACKLOG, MAX_LOGIN_SEGMENT } from "./limits.js";
import { Field, HEADER_BYTES, NO_DATA, padded, Pdu, ProtocolError } from "./pdu.js";

/** Each write wakes the peer, so one is to hold the answers to a whole batch. */
const OUTBOX_BYTES = 2 * BATCH_BYTES;

/** PDUs over one TCP connection: framing, digests, and the sequence numbers that every PDU of ours carries. */
export class Channel {
  maxSegment = MAX_LOGIN_SEGMENT;
  headerDigest = false;
  dataDigest = false;
  statSN = 0;
  expCmdSN = 0;
  /** How many more commands the initiator may send. */
  window = 1;
  private closing = false;
  /** PDUs are put together here, and go to the kernel in one write. */
  private outbox = NO_DATA;
  private outboxUsed = 0;

  constructor(
    readonly socket: Socket,
    private readonly inbox: Inbox,
  ) {}

  get closed(): boolean {
    return this.closing || this.socket.destroyed;
  }

  /** The peer is not reading what we send. */
  get congested(): boolean {
    return this.socket.writableLength + this.outboxUsed >= MAX_BACKLOG;
  }

  /** The next whole PDU, where it lies in the inbox. One that is too long is refused as soon as its header is here. */
  receive(): Pdu | undefined {
    const { inbox } = this;
    const { bytes, start } = inbox;
    if (inbox.end - start < HEADER_BYTES) return undefined;
    const dataLength = bytes.readUIntBE(start + Field.DataLength, 3);
    if (dataLength > this.maxSegment) {
      throw new ProtocolError(`a PDU has ${dataLength} bytes of data, and the limit is ${this.maxSegment}`);
    }
    const headersEnd = start + HEADER_BYTES + 4 * bytes[start + Field.AhsLength];
    const dataAt = headersEnd + (this.headerDigest ? DIGEST_BYTES : 0);
    const dataEnd = dataAt + padded(dataLength);
    const end = dataEnd + (this.dataDigest && dataLength ? DIGEST_BYTES : 0);
    if (inbox.end < end) return undefined;

    inbox.start = end;
    if (dataAt > headersEnd) checkDigest("header", bytes, start, headersEnd);
    if (end > dataEnd) checkDigest("data", bytes, dataAt, dataEnd);
    return new Pdu(
      bytes.subarray(start, start + HEADER_BYTES),
      dataLength ? bytes.subarray(dataAt, dataAt + dataLength) : undefined,
    );
  }

  /** Sends a PDU that carries a status, and so uses up a StatSN. */
  respond(pdu: Pdu): void {
    this.send(pdu);
    this.statSN = (this.statSN + 1) >>> 0;
  }

  send(pdu: Pdu): void {
    if (this.closed) return;
    const { header, data } = pdu
      .set(Field.StatSN, this.statSN)
      .set(Field.ExpCmdSN, this.expCmdSN)
      .set(Field.MaxCmdSN, this.expCmdSN + this.window - 1);
    this.makeRoom(HEADER_BYTES + padded(data.length) + 2 * DIGEST_BYTES);
    this.put(header);
    if (this.headerDigest) this.put(digestOf(header));
    if (!data.length) return;
    const start = this.outboxUsed;
    this.put(data);
    while (this.outboxUsed & 3) this.outbox[this.outboxUsed++] = 0;
    if (this.dataDigest) this.put(digestOf(this.outbox.subarray(start, this.outboxUsed)));
  }

  flush(): void {
    if (!this.outboxUsed) return;
    const bytes = this.outbox.subarray(0, this.outboxUsed);
    this.outboxUsed = 0;
    // What the kernel does not take at once stays with the socket: the outbox itself at first, and then copies.
    if (this.socket.writableLength) return void this.socket.write(Buffer.from(bytes));
    this.socket.write(bytes);
    if (this.socket.writableLength) this.outbox = NO_DATA;
  }

  /** Ends the connection once what was sent has gone out. */
  close(): void {
    if (this.closed) return;
    this.flush();
    this.closing = true;
    this.socket.end(() => this.socket.destroy());
    setTimeout(() => this.socket.destroy(), CLOSE_TIMEOUT_MS).unref();
  }

  private makeRoom(length: number): void {
    if (this.outboxUsed + length <= this.outbox.length) return;
    this.flush();
    if (length > this.outbox.length) this.outbox = Buffer.allocUnsafeSlow(Math.max(length, OUTBOX_BYTES));
  }

  private put(bytes: Uint8Array): void {
    this.outbox.set(bytes, this.outboxUsed);
    this.outboxUsed += bytes.length;
  }
}

function checkDigest(name: string, bytes: Buffer, from: number, to: number): void {
  if (!digestOf(bytes.subarray(from, to)).equals(bytes.subarray(to, to + DIGEST_BYTES))) {
    throw new ProtocolError(`a PDU has a wrong ${name} digest`);
  }
}
