// What is refused has changed nothing, what is reserved stays with its owner, and nobody waits for ever.
import assert from "node:assert/strict";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { projectPath } from "../../../host-sim/built-files.js";
import { MemoryMedium } from "../../../host-sim/index.js";
import { bigEndian } from "../../../host-sim/initiator/adapter/cdb.js";
import { holderFiles } from "../../../host-sim/iscsi/holder-file.js";
import { contentOf } from "../../../host-sim/media/memory-medium.js";
import { cdb10, noise } from "../../support/bytes.js";
import { scratchPath, sparseFile } from "../../support/cards.js";
import { startServe } from "../../support/serve.js";
import { Desk } from "../cli/command-line.js";
import { cdb16, DISK, login, settled, startGateway, TEST_UNIT_READY, withData } from "./client.js";

const [GOOD, CONFLICT] = [0x00, 0x18];
const [MISMATCH, NEXUS_LOSS] = ["050e03", "062907"];
const RESERVE = [0x16, 0, 0, 0, 0, 0];
const MIB = 2 ** 20;

const writeBlock = (client) => client.command(cdb10(0x2a, 0, 1), withData(noise(512)));

function reserveOut(client, action, { key = 0, newKey = 0, aptpl = 0 }) {
  const list = Buffer.from([...bigEndian(key, 8), ...bigEndian(newKey, 8), 0, 0, 0, 0, aptpl, 0, 0, 0]);
  return client.command([0x5f, action, action === 1 ? 1 : 0, 0, 0, 0, 0, 0, 24, 0], withData(list));
}

describe("a write with too little data changes nothing", () => {
  it("on a disk, whichever command it is", async (t) => {
    const image = MemoryMedium.from(noise(MIB));
    const client = await settled((await startGateway(t, [{ ...DISK, image }])).port, "a");
    const compared = Buffer.concat([noise(MIB).subarray(0, 64 * 512), noise(40 * 512, 2)]);
    for (const [cdb, data = noise(80 * 512, 2)] of [
      [cdb10(0x2a, 0, 128)],
      [cdb10(0x2e, 0, 128)],
      [[0x0a, 0, 0, 0, 0, 0]],
      [cdb16(0x8a, 0, 81)],
      [cdb16(0x8b, 0, 81)],
      [cdb16(0x89, 0, 64), compared],
    ]) {
      assert.equal((await client.command(cdb, withData(data))).sense, MISMATCH);
    }
    assert.ok(noise(MIB).equals(contentOf(image)));
    assert.equal((await client.command(cdb10(0x2a, 0, 80), withData(noise(80 * 512)))).status, GOOD);
  });

  it("on a tape, even right behind the MODE SELECT that sets its block size", async (t) => {
    const image = new MemoryMedium();
    const client = await settled((await startGateway(t, [{ id: 0, profile: "LTO4", image }])).port, "a");
    const record = (length, fixed = 0) => [0x0a, fixed, ...bigEndian(length, 3), 0];
    const select = (size) => [[0x15, 0x10, 0, 0, 12, 0], withData(Buffer.from([0, 0, 0x10, 8, ...bigEndian(size, 8)]))];
    await client.command(...select(512));
    assert.equal((await client.command(record(4, 1), withData(noise(2048)))).status, GOOD);
    await client.command([0x01, 0, 0, 0, 0, 0]);
    const before = contentOf(image);
    assert.equal((await client.command(record(60_000), withData(noise(40_000)))).sense, MISMATCH);
    const second = [record(60, 1), withData(noise(40_960))];
    client.socket.write(Buffer.concat([client.commandPdu(...select(1024)), client.commandPdu(...second)]));
    assert.deepEqual([(await client.result()).status, (await client.result()).sense], [GOOD, MISMATCH]);
    assert.deepEqual(contentOf(image), before);
  });

  it("and the question for the block size hides no unit attention", async (t) => {
    const client = await login((await startGateway(t, [{ ...DISK, settings: {} }])).port, "a");
    assert.match((await writeBlock(client)).sense, /^0629/);
    assert.equal((await writeBlock(client)).status, GOOD);
  });

  it("in exec too", () => {
    const desk = new Desk({ "a.img": noise(MIB), data: noise(80 * 512, 2) });
    assert.equal(desk.run("exec", "a.img", "2a 00 00000000 00 0080 00", "--in", "data").status, 1);
    assert.ok(desk.get("a.img").equals(noise(MIB)));
  });
});

describe("writes that were sent together", () => {
  const threeWrites = async (client) => {
    const pdus = [0, 1, 2].map((block) => client.commandPdu(cdb10(0x2a, block, 1), withData(noise(512))));
    client.socket.write(Buffer.concat(pdus));
    return [await client.result(), await client.result(), await client.result()].map(({ sense }) => sense);
  };

  it("are all stopped by a change of medium, even after another session has used the new one", async (t) => {
    const { port } = await startGateway(t, [{ id: 0, profile: "removable" }]);
    const [a, b] = [await settled(port, "a"), await settled(port, "b")];
    assert.equal((await writeBlock(a)).status, GOOD);
    for (const action of [2, 3]) assert.equal((await b.command([0x1b, 0, 0, 0, action, 0])).status, GOOD);
    assert.deepEqual([(await writeBlock(b)).sense, (await writeBlock(b)).status], ["062800", GOOD]);
    assert.deepEqual(await threeWrites(a), Array(3).fill("062800"));
    assert.equal((await writeBlock(a)).status, GOOD);
  });

  it("are all stopped by the loss of a RESERVE", async (t) => {
    const { port } = await startGateway(t, [{ id: 0, profile: "generic" }]);
    const a = await login(port, "a");
    await a.command(RESERVE);
    await a.logout();
    assert.deepEqual(await threeWrites(await login(port, "a")), Array(3).fill(NEXUS_LOSS));
  });
});

describe("an initiator that comes back", () => {
  for (const profile of ["modern", "generic"]) {
    it(`hears that its RESERVE is gone, on ${profile}`, async (t) => {
      const { port } = await startGateway(t, [{ id: 0, profile }]);
      const [a, b] = [await settled(port, "a"), await settled(port, "b")];
      assert.equal((await a.command(RESERVE)).status, GOOD);
      a.socket.destroy();
      while ((await writeBlock(b)).status === CONFLICT) await sleep(5);

      // A session that ends before it has heard leaves the news to the next.
      await (await login(port, "a")).logout();
      const again = await login(port, "a");
      assert.equal((await again.command([0x12, 0, 0, 0, 36, 0], { read: 36 })).status, GOOD);
      assert.deepEqual([(await writeBlock(again)).sense, (await writeBlock(again)).status], [NEXUS_LOSS, GOOD]);
    });
  }

  it("hears that its RESERVE went with the last serve, and nobody else does", async (t) => {
    const image = sparseFile(MIB);
    const first = await startServe([image, "--profile", "generic"]);
    t.after(() => first.stop());
    await (await login(first.port, "b")).command(TEST_UNIT_READY);
    assert.equal((await (await login(first.port, "a")).command(RESERVE)).status, GOOD);
    await first.stop("SIGKILL");

    const holdersOf = () => holderFiles([{ file: `${image}.initiators`, image: "" }]);
    const restart = async () => (await startGateway(t, [{ id: 0, profile: "generic" }], { holdersOf })).port;
    await (await login(await restart(), "a")).logout();
    const port = await restart();
    const [b, a] = [await login(port, "b"), await login(port, "a")];
    assert.equal((await writeBlock(b)).status, GOOD);
    assert.deepEqual([(await writeBlock(a)).sense, (await writeBlock(a)).status], [NEXUS_LOSS, GOOD]);
    await a.logout();
    assert.equal((await writeBlock(await login(await restart(), "a"))).status, GOOD);
    assert.ok(!existsSync(`${image}.initiators`));
  });

  it("hears nothing if it held nothing, unless another has had its ID", async (t) => {
    const { port } = await startGateway(t, [{ id: 0, profile: "generic" }]);
    const a = await login(port, "a");
    for (const cdb of [RESERVE, [0x17, 0, 0, 0, 0, 0]]) await a.command(cdb);
    await a.logout();
    const again = await login(port, "a");
    assert.equal((await writeBlock(again)).status, GOOD);
    await again.logout();
    for (let name = 0; name < 15; name++) await (await settled(port, name)).logout();
    const { data } = await (await login(port, "a")).command([0x03, 0, 0, 0, 18, 0], { read: 18 });
    assert.deepEqual([data[2], data[12], data[13]], [0x06, 0x29, 0x07]);
  });
});

describe("a persistent reservation", () => {
  it("stays with its initiator's name when serve is started again", async (t) => {
    const image = sparseFile(MIB);
    const first = await startServe([image, "--profile", "modern"]);
    t.after(() => first.stop());
    const a = await settled(first.port, "a");
    assert.equal((await reserveOut(a, 0, { newKey: 0xaa, aptpl: 1 })).status, GOOD);
    assert.equal((await reserveOut(a, 1, { key: 0xaa })).status, GOOD);
    await first.stop("SIGKILL");

    const second = await startServe([image, "--profile", "modern"]);
    t.after(() => second.stop());
    assert.equal((await writeBlock(await settled(second.port, "b"))).status, CONFLICT);
    assert.equal((await writeBlock(await settled(second.port, "a"))).status, GOOD);
  });

  it("keeps its ID from others only as long as it is there", async (t) => {
    const { port, notes } = await startGateway(t);
    for (let name = 0; name < 20; name++) {
      const client = await settled(port, name);
      assert.equal((await reserveOut(client, 0, { newKey: 1 + name })).status, GOOD);
      if (name) await reserveOut(client, 0, { key: 1 + name });
      await client.logout();
    }
    assert.equal(notes.filter((line) => line.includes("initiator 7 ")).length, 1);
  });

  it("is refused if the name cannot be stored", async (t) => {
    const holdersOf = () => holderFiles([{ file: `${scratchPath()}/nowhere`, image: "" }]);
    const client = await settled((await startGateway(t, [DISK], { holdersOf })).port, "a");
    assert.equal((await reserveOut(client, 0, { newKey: 1, aptpl: 1 })).sense, "055504");
    for (const cdb of [RESERVE, [0x17, 0, 0, 0, 0, 0]]) assert.equal((await client.command(cdb)).status, GOOD);
    assert.equal((await client.command([0x5e, 0, 0, 0, 0, 0, 0, 0, 16, 0], { read: 16 })).data.length, 8);
  });

  it("has its holder in a file of version 1, which other images of a card share", () => {
    const file = scratchPath();
    copyFileSync(projectPath("tests/host-sim/iscsi/format-1.initiators"), file);
    const [one, other] = ["HD0.img", "HD1.img"].map((image) => holderFiles([{ file, image }]));
    other.save(new Map([[6, { initiatorName: "b", isid: "00" }]]));
    assert.deepEqual([...one.load()], [[7, { initiatorName: "iqn.2026-12.local.test:a", isid: "800000000001" }]]);
    assert.deepEqual([...other.load().keys()], [6]);
    writeFileSync(file, readFileSync(file, "utf8").replace('"version": 1', '"version": 2'));
    assert.throws(() => one.load(), /later busfree/);
  });
});
