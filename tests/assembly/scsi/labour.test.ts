// Long work that a drive finishes off the bus gives what it would have given on it.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { MemoryMedium, readCdb, simulate, Status } from "../../../host-sim/index.js";
import { MappedTree } from "../../../host-sim/media/cards/mapped-tree.js";
import { errnoError } from "../../../host-sim/media/errno.js";
import { contentOf } from "../../../host-sim/media/memory-medium.js";
import { WatchedMedium } from "../../../host-sim/media/watched-medium.js";
import { noise } from "../../support/bytes.js";
import { be, hex } from "../devices/drive.js";
import { encodeTap, MARK } from "../devices/tape/tap.js";

const BLOCKS = 70_000;
const DISCONNECT = 0x04;
const MESSAGE_REJECT = 0x07;
const settings = { EnableUnitAttention: "0" };
const verifyAll = hex(`8f00 0000000000000000 ${BLOCKS.toString(16).padStart(8, "0")} 0000`);

const disconnects = ({ messages }) => messages.some(({ bytes }) => bytes[0] === DISCONNECT);

async function disks(...images) {
  const drives = images.map((image, id) => ({ id, profile: "modern", image, settings }));
  return simulate({ drives, checked: true, sharedCable: true });
}

describe("a disk", () => {
  for (const mode of ["async", "iu"]) {
    it(`keeps its own pattern while another formats, and a third is compared: ${mode}`, async () => {
      const images = [new MemoryMedium(BLOCKS * 512), new MemoryMedium(BLOCKS * 512)];
      const simulation = await disks(...images, MemoryMedium.from(noise(65536)));
      const host = simulation.host();
      for (const target of [0, 1]) host.negotiate(target, mode);
      const formats = ["00880000 00010003 aabbcc", "00880000 40010001 dd"].map((list, target) =>
        host.submit({ target, cdb: hex("041000000000"), dataOut: hex(list), exactLength: true, disconnect: true }),
      );
      const compared = host.command({ target: 2, cdb: hex("2f020000000000008000"), dataOut: noise(65536) });
      assert.deepEqual([compared.status, ...formats.map(({ result }) => result)], [Status.Good, undefined, undefined]);
      simulation.runUntilDone();
      for (const { result } of formats) assert.equal(result.status, Status.Good);
      const stamped = Buffer.alloc(BLOCKS * 512, 0xdd);
      for (let block = 0; block < BLOCKS; block++) stamped.writeUInt32BE(block, block * 512);
      assert.ok(Buffer.alloc(BLOCKS * 512, Buffer.alloc(512, hex("aabbcc"))).equals(contentOf(images[0])));
      assert.ok(stamped.equals(contentOf(images[1])));
    });
  }

  it("names the block at fault, however the bus was shared", async () => {
    const image = new WatchedMedium(new MemoryMedium(BLOCKS * 512));
    const host = (await disks(image)).host();
    image.watch = ({ offset, length }) => {
      if (offset + length === image.size) throw errnoError("EIO", "injected");
    };
    const [held, left] = [false, true].map((disconnect) => host.command({ target: 0, cdb: verifyAll, disconnect }));
    assert.deepEqual([held, left].map(disconnects), [false, true]);
    assert.equal(Buffer.from(held.sense).readUInt32BE(3), BLOCKS - 1);
    assert.deepEqual(left.sense, held.sense);

    host.inject({ kind: "attention", phase: "MSG-IN", message: [MESSAGE_REJECT] });
    const kept = host.command({ target: 0, cdb: verifyAll, disconnect: true });
    assert.deepEqual(kept.messages.map(({ bytes }) => bytes[0]).slice(1), [DISCONNECT, MESSAGE_REJECT, 0]);
    assert.deepEqual(kept.sense, held.sense);
  });

  it("makes another host's command wait, or turns it away if that cannot", async () => {
    const simulation = await disks(new MemoryMedium(BLOCKS * 512));
    const long = simulation.host(7).submit({ target: 0, cdb: verifyAll, disconnect: true });
    const read = (disconnect) => simulation.host(6).command({ target: 0, cdb: readCdb(0, 1), disconnect });
    assert.equal(read(false).status, Status.Busy);
    assert.equal(read(true).status, Status.Good);
    assert.equal(long.result.status, Status.Good);
  });
});

describe("a tape", () => {
  const records = (count, length) => Array.from({ length: count }, (_, n) => Buffer.alloc(length(n)));
  const tape = encodeTap([...records(3000, () => 512), MARK, ...records(3000, (n) => 1 + (n % 7)), MARK]);
  const position = (host) => Buffer.from(host.command({ target: 0, cdb: hex("34060000000000000000") }).data);

  async function loaded(ini = "") {
    const files = {
      "TP0.tap": MemoryMedium.from(tape),
      "zuluscsi.ini": `[SCSI]\nEnableUnitAttention=0\n[SCSI0]\n${ini}`,
    };
    const simulation = await simulate({ card: { files: new MappedTree(files) }, checked: true, sharedCable: true });
    simulation.wait(20e9);
    return simulation.host();
  }

  for (const [name, cdb, ini] of [
    ["SPACE over blocks", [0x11, 0, ...be(2500, 3), 0]],
    ["SPACE over blocks, up to a filemark", [0x11, 0, ...be(5000, 3), 0]],
    ["SPACE over too many filemarks", [0x11, 1, ...be(3, 3), 0]],
    ["SPACE to the end of data, in the drive's time", [0x11, 3, 0, 0, 0, 0], "DriveTime=1"],
    ["LOCATE", [0x2b, 0, 0, ...be(5555, 4), 0, 0, 0]],
    ["VERIFY", [0x13, 1, ...be(4000, 3), 0], "BlockSize=512"],
  ]) {
    it(`ends ${name} in the same place, and if that is aborted stays where it was, and takes no write`, async () => {
      const [held, left, aborted] = [await loaded(ini), await loaded(ini), await loaded(ini)];
      const [expected, result] = [held, left].map((host) =>
        host.command({ target: 0, cdb, disconnect: host === left }),
      );
      assert.ok(disconnects(result));
      assert.deepEqual(
        [result.status, result.sense, position(left)],
        [expected.status, expected.sense, position(held)],
      );
      assert.equal(Math.round((result.finished - expected.finished) / 1e8), 0);

      const start = position(aborted);
      const onDone = () => aborted.submitManagement({ function: "abort", target: 0 });
      const move = aborted.submit({ target: 0, cdb, disconnect: true });
      aborted.submit({ target: 0, lun: 1, cdb: hex("000000000000"), onDone });
      assert.equal(aborted.finish(move).outcome, "aborted");
      assert.deepEqual(position(aborted), start);
      const write = (host) => host.command({ target: 0, cdb: hex("0a0000020000"), dataOut: noise(512) }).status;
      assert.deepEqual([aborted, left].map(write), [Status.CheckCondition, Status.Good]);
    });
  }
});
