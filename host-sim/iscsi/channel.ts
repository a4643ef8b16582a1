import type { Socket } from "node:net";
import { DIGEST_BYTES, digestOf } from "./digest.js";
import { CLOSE_TIMEOUT_MS, MAX_BACKLOG, MAX_LOGIN_SEGMENT } from "./limits.js";
import { Field, HEADER_BYTES, padded, Pdu, ProtocolError } from "./pdu.js";

const PAD = Buffer.alloc(3);

/** PDUs over one TCP connection: framing, digests, and the sequence numbers that every PDU of ours carries. */
export class Channel {
  maxSegment = MAX_LOGIN_SEGMENT;
  headerDigest = false;
  dataDigest = false;
  statSN = 0;
  expCmdSN = 0;
  /** How many more commands the initiator may send. */
  window = 1;
  private chunks: Buffer[] = [];
  private buffered = 0;
  private closing = false;

  constructor(readonly socket: Socket) {}

  get closed(): boolean {
    return this.closing || this.socket.destroyed;
  }

  /** The peer is not reading what we send. */
  get congested(): boolean {
    return this.socket.writableLength >= MAX_BACKLOG;
  }

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
  }

  /** The next whole PDU, if one has come. One that is too long is refused as soon as its header is here. */
  receive(): Pdu | undefined {
    if (this.buffered < HEADER_BYTES) return undefined;
    const start = this.peek(HEADER_BYTES);
    const dataLength = start.readUIntBE(Field.DataLength, 3);
    if (dataLength > this.maxSegment) {
      throw new ProtocolError(`a PDU has ${dataLength} bytes of data, and the limit is ${this.maxSegment}`);
    }
    const headersEnd = HEADER_BYTES + 4 * start[Field.AhsLength];
    const dataAt = headersEnd + (this.headerDigest ? DIGEST_BYTES : 0);
    const dataEnd = dataAt + padded(dataLength);
    const end = dataEnd + (this.dataDigest && dataLength ? DIGEST_BYTES : 0);
    if (this.buffered < end) return undefined;

    const bytes = this.take(end);
    if (dataAt > headersEnd) checkDigest("header", bytes, 0, headersEnd);
    if (end > dataEnd) checkDigest("data", bytes, dataAt, dataEnd);
    return new Pdu(
      bytes.subarray(0, HEADER_BYTES),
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
    const { socket } = this;
    const { header, data } = pdu
      .set(Field.StatSN, this.statSN)
      .set(Field.ExpCmdSN, this.expCmdSN)
      .set(Field.MaxCmdSN, this.expCmdSN + this.window - 1);
    socket.write(header);
    if (this.headerDigest) socket.write(digestOf(header));
    if (!data.length) return;
    socket.write(data);
    const pad = PAD.subarray(0, -data.length & 3);
    if (pad.length) socket.write(pad);
    if (this.dataDigest) socket.write(digestOf(data, pad));
  }

  /** Ends the connection once what was sent has gone out. */
  close(): void {
    if (this.closed) return;
    this.closing = true;
    this.socket.end(() => this.socket.destroy());
    setTimeout(() => this.socket.destroy(), CLOSE_TIMEOUT_MS).unref();
  }

  /** A buffer that starts with the next `length` bytes. */
  private peek(length: number): Buffer {
    if (this.chunks[0].length < length) this.chunks = [Buffer.concat(this.chunks)];
    return this.chunks[0];
  }

  private take(length: number): Buffer {
    const first = this.peek(length);
    if (first.length === length) this.chunks.shift();
    else this.chunks[0] = first.subarray(length);
    this.buffered -= length;
    return first;
  }
}

function checkDigest(name: string, bytes: Buffer, from: number, to: number): void {
  if (!digestOf(bytes.subarray(from, to)).equals(bytes.subarray(to, to + DIGEST_BYTES))) {
    throw new ProtocolError(`a PDU has a wrong ${name} digest`);
  }
}
