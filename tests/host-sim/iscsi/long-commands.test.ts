// No session waits for another's long command.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { MemoryMedium } from "../../../host-sim/index.js";
import { errnoError } from "../../../host-sim/media/errno.js";
import { contentOf } from "../../../host-sim/media/memory-medium.js";
import { WatchedMedium } from "../../../host-sim/media/watched-medium.js";
import { cdb10, noise } from "../../support/bytes.js";
import { sparseFile } from "../../support/cards.js";
import { startServe } from "../../support/serve.js";
import { cdb16, DISK, login, NO_TAG, settled, startGateway, TEST_UNIT_READY, withData } from "./client.js";

const [GOOD, BUSY, TASK_ABORTED] = [0x00, 0x08, 0x40];
const [ABORT_TASK, LOGICAL_UNIT_RESET] = [1, 5];
const MIB = 2 ** 20;
const SPIN_UP = 2e9;
const FORMAT = [[0x04, 0x10, 0, 0, 0, 0], withData(Buffer.of(0, 0x88, 0, 0, 0, 1, 0, 1, 0x5a))];

const writeBlock = (client) => client.command(cdb10(0x2a, 0, 1), withData(noise(512)));
const ping = async (client) => assert.equal((await client.request(0x00, 0x80, { 20: NO_TAG })).opcode, 0x20);

/** It reads as zeros, which on a tape are filemarks, and counts the accesses in place of keeping anything. */
function endless(size = 2 ** 40) {
  const medium = Object.assign(new MemoryMedium(size), { accesses: 0 });
  medium.read = (_, into) => void (medium.accesses++, into.fill(0));
  medium.write = () => void medium.accesses++;
  return medium;
}

/** Session a has sent the command to ID 0, where b is logged in too. Session c has a disk of its own. */
async function duringCommand(t, drive, [cdb, options], before = async () => {}) {
  const image = endless();
  const { port, simulation } = await startGateway(t, [
    { ...DISK, blocks: undefined, image, ...drive },
    { ...DISK, id: 1 },
  ]);
  simulation.wait(SPIN_UP);
  const [a, b, c] = [await settled(port, "a"), await settled(port, "b"), await settled(port, "c", 1)];
  await before(b);
  a.socket.write(a.commandPdu(cdb, options));
  const task = a.tag;
  await ping(a);
  return { port, image, task, a, b, c };
}

describe("a command that cannot be divided", () => {
  for (const [name, drive, ...command] of [
    ["FORMAT UNIT with a pattern", {}, ...FORMAT],
    ["FORMAT UNIT on a drive that takes its time", { settings: { DriveTime: "1" } }, ...FORMAT],
    ["a linked VERIFY", {}, cdb16(0x8f, 0, 2 ** 31).with(15, 1)],
    ["SPACE to the end of data", { profile: "lto4" }, [0x11, 3, 0, 0, 0, 0]],
    ["SPACE over filemarks", { profile: "lto4" }, [0x11, 1, 0x7f, 0xff, 0xff, 0]],
    ["LOCATE", { profile: "lto4" }, [0x2b, 0, 0, 0x7f, 0, 0, 0, 0, 0, 0]],
  ]) {
    it(`leaves the bus to others, and can be aborted: ${name}`, async (t) => {
      const { image, task, a, b, c } = await duringCommand(t, drive, command);
      const { accesses } = image;
      assert.equal((await writeBlock(c)).status, GOOD);
      assert.equal((await b.command(TEST_UNIT_READY)).status, BUSY);
      assert.ok(image.accesses > accesses);
      assert.equal(await a.manage(ABORT_TASK, { task }), 0);
      const atAbort = image.accesses;
      assert.notEqual((await b.command(TEST_UNIT_READY)).status, BUSY);
      assert.equal(image.accesses, atAbort);
    });
  }

  it("sets no limit to what a session with the same SCSI ID reads from another drive", async (t) => {
    const { c } = await duringCommand(t, {}, FORMAT);
    for (let n = 0; n < 34; n++) assert.equal((await c.command(cdb10(0x28, 0, 2048), { read: MIB })).status, GOOD);
  });

  it("ends with its session, or with a reset by another", async (t) => {
    const { port, a, b } = await duringCommand(t, {}, FORMAT);
    assert.equal(await b.manage(LOGICAL_UNIT_RESET), 0);
    assert.equal((await a.result()).status, TASK_ABORTED);
    const later = await settled(port, "later");
    later.socket.write(later.commandPdu(...FORMAT));
    await later.logout();
    assert.notEqual((await b.command(TEST_UNIT_READY)).status, BUSY);
  });

  it("does not keep the lock of a session that ends meanwhile", async (t) => {
    const lock = async (client) => assert.equal((await client.command([0x1e, 0, 0, 0, 1, 0])).status, GOOD);
    const { task, a, b } = await duringCommand(t, { profile: "lto4" }, [[0x11, 3, 0, 0, 0, 0]], lock);
    await b.logout();
    await a.manage(ABORT_TASK, { task });
    assert.equal((await a.command([0x1b, 0, 0, 0, 0, 0])).status, GOOD);
  });

  it("gives its status once all is done, and before that of the session's next", async (t) => {
    const image = new MemoryMedium(96 * MIB);
    const client = await settled((await startGateway(t, [{ ...DISK, blocks: undefined, image }])).port, "a");
    const last = cdb10(0x28, image.size / 512 - 1, 1);
    client.socket.write(Buffer.concat([client.commandPdu(...FORMAT), client.commandPdu(last, { read: 512 })]));
    assert.equal((await client.result()).status, GOOD);
    assert.deepEqual((await client.result()).data, Buffer.alloc(512, 0x5a));
  });
});

describe("a command that goes in pieces", () => {
  it("lets other sessions go on, and can be aborted", async (t) => {
    const { port } = await startGateway(t, [{ ...DISK, blocks: 2 ** 33 }]);
    const [a, b] = [await login(port, "a"), await login(port, "b")];
    for (const [cdb, data] of [
      [cdb16(0x8f, 2 ** 32, 2 ** 32 - 1)],
      [cdb16(0x93, 0, 2 ** 22), withData(Buffer.alloc(512))],
    ]) {
      a.socket.write(a.commandPdu(cdb, data));
      const task = a.tag;
      await ping(a);
      assert.equal((await writeBlock(b)).status, GOOD);
      assert.equal(await a.manage(ABORT_TASK, { task }), 0);
    }
  });

  it("does in pieces what it would do whole", async (t) => {
    const image = new WatchedMedium(new MemoryMedium(4 * MIB));
    const client = await login((await startGateway(t, [{ ...DISK, image }])).port, "a");
    const block = Buffer.alloc(512, 0x5a);
    assert.equal((await client.command(cdb10(0x41, 3, 8190), withData(block))).sense, "052100");
    assert.equal((await client.command(cdb10(0x41, 3, 5000), withData(block))).status, GOOD);
    assert.ok(
      Buffer.alloc(4 * MIB)
        .fill(0x5a, 3 * 512, 5003 * 512)
        .equals(contentOf(image)),
    );
    image.watch = ({ offset, length }) => {
      if (offset + length === 4 * MIB) throw errnoError("EIO", "injected");
    };
    assert.equal((await client.command(cdb10(0x2f, 0, 8191))).status, GOOD);
    assert.equal((await client.command(cdb10(0x2f, 0, 8192))).sense, "031100");
  });

  it("does not keep serve from hearing a signal", async (t) => {
    const image = sparseFile(2 ** 40);
    const server = await startServe([image, "--profile", "modern"]);
    t.after(() => server.stop("SIGKILL"));
    const client = await settled(server.port, "a");
    client.socket.write(client.commandPdu(cdb16(0x8f, 0, 2 ** 31)));
    await ping(client);
    assert.equal(await server.stop("SIGINT"), 0);
  });

  it("is broken off for a signal if it can neither go in pieces nor disconnect", async (t) => {
    const server = await startServe([sparseFile(2 ** 40), "--profile", "modern", "--set", "Disconnect=never"]);
    t.after(() => server.stop("SIGKILL"));
    const client = await settled(server.port, "a");
    const linked = cdb16(0x8f, 0, 2 ** 31).with(15, 1);
    await new Promise((sent) => client.socket.write(client.commandPdu(linked), sent));
    assert.equal(await server.stop(), 1);
    assert.match(server.notes(), /broken off/);
  });
});
