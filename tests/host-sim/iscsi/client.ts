// A small iSCSI initiator, written from RFC 7143 apart from the gateway, that can also misbehave.
import assert from "node:assert/strict";
import { once } from "node:events";
import { connect } from "node:net";
import { readBootLog } from "../../../host-sim/analysis/boot-report.js";
import { bigEndian } from "../../../host-sim/initiator/adapter/cdb.js";
import { Gateway } from "../../../host-sim/iscsi/gateway.js";
import { simulate } from "../../../host-sim/index.js";

export const NO_TAG = 0xffffffff;
export const targetName = (id = 0) => `iqn.2026-12.local.busfree:id${id}`;
export const DISK = { id: 0, profile: "modern", blocks: 65536, settings: { EnableUnitAttention: "0" } };
export const TEST_UNIT_READY = [0, 0, 0, 0, 0, 0];

/** A gateway in this process, which ends with the test. */
export async function startGateway(t, drives = [DISK], options = {}) {
  const simulation = await simulate({ drives, checked: true, sharedCable: true, ...options });
  const notes = [];
  const gateway = new Gateway(simulation, readBootLog(simulation.log).drives, {
    host: "127.0.0.1",
    port: 0,
    note: (line) => notes.push(line),
    ...options,
  });
  const { port } = await gateway.listen();
  t.after(async () => {
    gateway.stop();
    await gateway.stopped;
    simulation.close();
  });
  return { port, notes, simulation };
}

export function pduOf(opcode, flags, words = {}, data: Uint8Array = Buffer.alloc(0), bytes = {}) {
  const header = Buffer.alloc(48);
  header[0] = opcode;
  header[1] = flags;
  header.writeUIntBE(data.length, 5, 3);
  for (const [at, value] of Object.entries(words)) header.writeUInt32BE(value, Number(at));
  for (const [at, value] of Object.entries(bytes)) header.set(value, Number(at));
  return Buffer.concat([header, data, Buffer.alloc(-data.length & 3)]);
}

export const textOf = (keys) => Buffer.from(Object.entries(keys).reduce((text, [k, v]) => `${text}${k}=${v}\0`, ""));
export const keysOf = (data) =>
  data
    .toString()
    .split("\0")
    .filter(Boolean)
    .map((pair) => pair.split("="));

let sessions = 0;

export class Client {
  cmdSN = 0xfffffffe;
  tag = 0;
  isid = [0x80, 0, 0, 0, ++sessions >> 8, sessions & 0xff];
  private inbox = Buffer.alloc(0);
  private wake = () => {};

  private constructor(readonly socket) {
    socket.on("data", (chunk) => {
      this.inbox = Buffer.concat([this.inbox, chunk]);
      this.wake();
    });
    socket.on("error", () => {}).on("close", () => this.wake());
  }

  static async connect(port) {
    const socket = connect({ port, host: "127.0.0.1", noDelay: true });
    await once(socket, "connect");
    return new Client(socket);
  }

  static async login(port, keys = {}) {
    const client = await Client.connect(port);
    assert.equal((await client.loginStep(0x87, { ...Client.names(), ...keys })).status, 0);
    return client;
  }

  static names() {
    return { InitiatorName: "iqn.2026-12.local.test:a", TargetName: targetName() };
  }

  async loginStep(flags, keys, bytes = {}) {
    this.socket.write(
      pduOf(0x43, flags, { 24: this.cmdSN }, Buffer.isBuffer(keys) ? keys : textOf(keys), { 8: this.isid, ...bytes }),
    );
    const { header, data } = await this.receive();
    return { status: header.readUInt16BE(36), flags: header[1], keys: Object.fromEntries(keysOf(data)) };
  }

  /** Undefined once the gateway has closed the connection. */
  async receive() {
    for (;;) {
      const length = this.inbox.length >= 48 ? this.inbox.readUIntBE(5, 3) : Infinity;
      const end = 48 + Math.ceil(length / 4) * 4;
      if (this.inbox.length >= end) {
        const bytes = this.inbox;
        this.inbox = bytes.subarray(end);
        return { opcode: bytes[0], header: bytes.subarray(0, 48), data: bytes.subarray(48, 48 + length) };
      }
      if (this.socket.closed) return undefined;
      await new Promise((resolve) => (this.wake = resolve));
    }
  }

  async untilClosed() {
    while (await this.receive());
  }

  /** A request that takes the next CmdSN and a new tag. */
  numbered(opcode, flags, words = {}, data?, bytes?) {
    const pdu = pduOf(opcode, flags, { 16: ++this.tag, 24: this.cmdSN, ...words }, data, bytes);
    this.cmdSN = (this.cmdSN + 1) >>> 0;
    return pdu;
  }

  request(...args: Parameters<Client["numbered"]>) {
    this.socket.write(this.numbered(...args));
    return this.receive();
  }

  commandPdu(cdb, { read = 0, write = undefined, immediate = 0, lun = 0, final = true } = {}) {
    const flags = (final ? 0x81 : 0x01) | (read ? 0x40 : 0) | (write ? 0x20 : 0);
    return this.numbered(0x01, flags, { 8: lun << 16, 20: write?.length ?? read }, write?.subarray(0, immediate), {
      32: cdb,
    });
  }

  dataOut(transferTag, data, from, to, segment = 8192) {
    for (let at = from, number = 0; at < to; at += segment) {
      const end = Math.min(at + segment, to);
      const words = { 16: this.tag, 20: transferTag, 36: number++, 40: at };
      this.socket.write(pduOf(0x05, end === to ? 0x80 : 0, words, data.subarray(at, end)));
    }
  }

  command(cdb, options = {}) {
    this.socket.write(this.commandPdu(cdb, options));
    return this.result(options.write);
  }

  /** Answers R2Ts and gathers Data-In, up to the next status. */
  async result(write?) {
    const pdus = [];
    for (;;) {
      const pdu = await this.receive();
      assert.ok(pdu, "the gateway closed the connection");
      const { opcode, header, data } = pdu;
      pdus.push(pdu);
      const offset = header.readUInt32BE(40);
      if (opcode === 0x31) this.dataOut(header.readUInt32BE(20), write, offset, offset + header.readUInt32BE(44));
      if (opcode !== 0x21 && !(opcode === 0x25 && header[1] & 1)) continue;
      const sense = opcode === 0x21 && data.length ? data.subarray(2, 2 + data.readUInt16BE(0)) : undefined;
      return {
        response: header[2],
        status: header[3],
        sense: sense && Buffer.of(sense[2] & 15, sense[12], sense[13]).toString("hex"),
        residual: header[1] & 4 ? -header.readUInt32BE(44) : header[1] & 2 ? header.readUInt32BE(44) : 0,
        data: Buffer.concat(pdus.filter((each) => each.opcode === 0x25).map((each) => each.data)),
        pdus,
      };
    }
  }

  async manage(name, { lun = 0, task = NO_TAG } = {}) {
    const { opcode, header } = await this.request(0x02, 0x80 | name, { 8: lun << 16, 20: task });
    assert.equal(opcode, 0x22);
    return header[2];
  }

  async logout() {
    assert.equal((await this.request(0x06, 0x80)).opcode, 0x26);
    await this.untilClosed();
  }
}

export const withData = (write) => ({ write, immediate: Math.min(write.length, 65536) });
export const cdb16 = (opcode, block, count) => [opcode, 0, ...bigEndian(block, 8), ...bigEndian(count, 4), 0, 0];
export const login = (port, name, id = 0) =>
  Client.login(port, { InitiatorName: `iqn.2026-12.local.test:${name}`, TargetName: targetName(id) });

/** A session that has heard its unit attentions. */
export async function settled(port, name, id = 0) {
  const client = await login(port, name, id);
  while ((await client.command(TEST_UNIT_READY)).sense?.startsWith("06"));
  return client;
}
