import assert from "node:assert/strict";
import { once } from "node:events";
import { readdirSync, renameSync, truncateSync } from "node:fs";
import { describe, it } from "node:test";
import fc from "fast-check";
import { projectPath } from "../../../host-sim/built-files.js";
import { parseScript, readScript, runCase } from "../../../host-sim/index.js";
import { Journal, rewound } from "../../../host-sim/media/cards/earlier-state.js";
import { contentOf, MemoryMedium } from "../../../host-sim/media/memory-medium.js";
import { noise } from "../../support/bytes.js";
import { Desk, TEST_UNIT_READY } from "./command-line.js";

const DISK = noise(64 * 512, 1);
const command = (cdb: string, data = "", id = 0) =>
  `SELECT 7 ${id}; COMMAND ${cdb}; ${data}; STATUS ??; MSG-IN 00; BUS-FREE\n`;
const READ = command("08 00 00 05 01 00", "DATA-IN ...");
const write = (byte: string) => command("0a 00 00 05 01 00", `DATA-OUT ${byte}*512`);

describe("a trace replays", () => {
  it("after its folder has moved", () => {
    const desk = new Desk({ "old/images/a.img": DISK });
    desk.succeeds("exec", desk.path("old/images/a.img"), "08 00 00 05 01 00", "--trace", "old/t.bus");
    renameSync(desk.path("old"), desk.path("new"));
    desk.succeeds("run", "new/t.bus");
  });

  it("after its own writes, and those of its later cases, and so does the trace of that replay", () => {
    const cases = [READ, READ + write("11") + READ, READ + write("22")].map((lines, at) => `case ${at}\n${lines}`);
    const desk = new Desk({ "a.img": DISK, "s.bus": `device 0 generic image=a.img\n${cases.join("")}` });
    desk.succeeds("run", "s.bus", "--trace", "t.bus");
    const written = desk.get("a.img");
    assert.equal(written[5 * 512], 0x22);
    desk.succeeds("run", "t.bus", "--trace", "u.bus");
    desk.succeeds("run", "u.bus");
    assert.deepEqual(desk.get("a.img"), written);
  });

  it("after it has grown a tape and saved pages on a card", () => {
    const position = command("11 03 00 00 00 00", "", 5) + command("34 00*9", "DATA-IN ...", 5);
    const savedPage = command("1a 08 c1 00 ff 00", "DATA-IN ...");
    const steps = [
      command(TEST_UNIT_READY, "", 5).repeat(2) + position + command("0a 00 00 00 04 00", "DATA-OUT 01 02 03 04", 5),
      command(TEST_UNIT_READY) + savedPage + command("15 11 00 00 10 00", "DATA-OUT 00*4 01 0a 00 05 00*8") + savedPage,
    ];
    const desk = new Desk({ "card/HD0.img": DISK, "card/TP5.tap": "", "card/busfree.ini": "[SCSI0]\nDevice=modern" });
    desk.put("s.bus", `card card\ncase x\n${steps.join("")}`);
    desk.succeeds("run", "s.bus", "--trace", "t.bus");
    assert.ok(desk.get("card/TP5.tap").length && desk.get("card/HD0.img.saved").length);
    desk.succeeds("run", "t.bus");
  });

  it("after the firmware has made images and folders, which a scratch run makes in memory", () => {
    const ini = "EnableToolbox=1\nCreateImages=1\nRestoreImages=1";
    const desk = new Desk({ "card/busfree.ini": ini, "card/Create 4K HD1.txt": "", "card/HD0.img.ori": DISK });
    const steps = [
      command("25 00*9", "DATA-IN 00 00 00 07 00 00 02 00", 1) + READ,
      command("d3 00*9", "DATA-OUT 61 00*32") + command("d5 00*9") + command("d2 00*9", "DATA-IN 01"),
    ];
    desk.put("s.bus", `card card\ncase x\n${steps.join("")}`);
    const names = desk.names();
    desk.succeeds("run", "s.bus", "--scratch");
    assert.deepEqual([desk.names(), readdirSync(desk.path("card")).length], [names, 3]);
    desk.succeeds("run", "s.bus", "--trace", "t.bus");
    assert.deepEqual(desk.get("card/HD0.img"), DISK);
    desk.succeeds("run", "t.bus");
  });

  for (const [name, lines] of [
    ["before-1.bus", "before"],
    ["drives-1.bus", "holds, cable, FAULT and HEAL"],
  ]) {
    it(`as the first version with ${lines} lines wrote it`, async () => {
      const { cases } = readScript(projectPath(`tests/host-sim/cli/fixtures/${name}`));
      for (const each of cases) assert.equal((await runCase(each)).outcome, "passed");
    });
  }

  it("whatever it reads, writes and cuts off, over several power-ons", () => {
    const access = fc.record({ kind: fc.nat(4), at: fc.nat(5000), length: fc.integer({ min: 1, max: 1500 }) });
    const paths = { onHost: () => "file", onCard: () => [""] };
    const play = (card, accesses) =>
      accesses.map(({ kind, at, length }, seed) => {
        const { image } = card;
        if (kind === 0) return image.truncate(at);
        if (kind < 3) return image.write(at, noise(length, seed));
        const bytes = new Uint8Array(Math.max(0, Math.min(length, image.size - at)));
        if (bytes.length) image.read(at, bytes);
        return [image.size, bytes];
      });
    const property = fc.property(fc.array(fc.array(access), { maxLength: 4 }), (powerOns) => {
      const [image, journal] = [MemoryMedium.from(noise(4000, 99)), new Journal()];
      const recorded = powerOns.map((each) => [play(journal.watch({ image }, paths), each), journal.take()]);
      powerOns.forEach((each, at) => {
        const notes = recorded.slice(at).flatMap(([, taken]) => taken);
        const card = rewound({ image: MemoryMedium.from(contentOf(image)) }, paths, notes);
        assert.deepEqual(play(card, each), recorded[at][0]);
      });
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe("a script past a limit is refused", () => {
  it("by its length, before it is read", () => {
    const desk = new Desk({ "huge.bus": "" });
    truncateSync(desk.path("huge.bus"), 2 ** 33);
    assert.match(desk.run("run", "huge.bus").stderr, /^busfree: huge.bus is too long: .* 256 MiB\n$/);
    assert.throws(() => readScript(desk.path("huge.bus")), /256 MiB/);
  });

  it("by its lines, before they are parsed", () => {
    assert.throws(() => parseScript(`nonsense\n${"RESET;".repeat(3e6)}`, "s"), /3000000 lines/);
    assert.throws(() => parseScript(`nonsense\nDATA-OUT${" 00".repeat(6e6)}`, "s"), /line that is too long.*16 MiB/);
  });

  it("by the heap of a small machine, before V8 aborts", async () => {
    const desk = new Desk({ "long.bus": `device 0 generic\n${"COMMAND 00; STATUS 00\n".repeat(400_000)}` });
    const child = desk.start(["run", "long.bus"], { NODE_OPTIONS: "--max-old-space-size=128 --max-semi-space-size=1" });
    const [[message], [status]] = await Promise.all([once(child.stderr, "data"), once(child, "exit")]);
    assert.match(`${status} ${message}`, /^2 busfree: long.bus is too long for Node's heap/);
  });

  it("by a before line that is none", () => {
    for (const words of ["", "a", "a length", "a at 0", "a at 0 00*513", "a at 0 00!", "a absent 1"]) {
      assert.throws(() => parseScript(`device 0 generic\nRESET\nbefore ${words}`, "s"), /^InputError: s:3: /, words);
    }
  });
});
