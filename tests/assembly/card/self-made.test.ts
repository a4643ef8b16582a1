// Images that the firmware makes from "Create" files, and restores from .ori files.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe, it } from "node:test";
import { MemoryMedium, simulate } from "../../../host-sim/index.js";
import type { Medium } from "../../../host-sim/media/card.js";
import { contentOf } from "../../../host-sim/media/memory-medium.js";
import { assertBytes, noise } from "../../support/bytes.js";
import { type Format, FORMATS, scratchPath, TestCard, tool } from "../../support/cards.js";
import { needs } from "../../support/packages.js";
import { cdb, good, verdict } from "../storage/commands.js";
import { assertOnlyLostClusters, atEveryPowerCut } from "../storage/power-cuts.js";
import { build, disk, FIRST_RELEASE_LOG, own, type OwnersCard } from "./owners/cards.js";

const ALLOWED = own("CreateImages=1", "RestoreImages=1");
const [ORIGINAL, USED] = [noise(2048, 1), noise(1536, 2)];

async function boot(content: OwnersCard, engine: "v8" | "rp2040" = "v8") {
  const { files } = build(content);
  const simulation = await simulate({ card: { files }, engine, checked: engine === "v8" });
  const entries = (folder = "") => files.list(folder)!.filter(({ name }) => !name.startsWith("busfree"));
  return {
    simulation,
    files,
    log: simulation.log.join("\n"),
    sizes: (folder = "") => Object.fromEntries(entries(folder).map(({ name, size }) => [name, size])),
    read: (path: string) => contentOf(files.open(path, false)!),
  };
}

describe("a Create file", () => {
  const NAMES: [request: string, image: string, size: number][] = [
    ["Create 20M HD40.txt", "HD40.bin", 20 * 2 ** 20],
    ["create_2kB_HD1_512.hda.txt", "HD1_512.hda", 2048],
    ["Create-1-HD2.txt", "HD2.bin", 2 ** 20],
    ["CREATE3KiB - HD3.img.TXT", "HD3.img", 3072],
    ["Create 1024B HD5.img", "HD5.img", 1024],
    ["Create 4x520 HD6_520.img.txt", "HD6_520.img", 2080],
  ];

  it("makes its image, which is served in the same boot, and goes", async () => {
    const { sizes, log, read } = await boot({ ...ALLOWED, ...Object.fromEntries(NAMES.map(([name]) => [name, ""])) });
    assert.deepEqual(sizes(), Object.fromEntries(NAMES.map(([, image, size]) => [image, size])));
    assert.equal(log.match(/^ID \d: /gm)!.length, NAMES.length);
    assert.match(log, /making HD40.bin, of 20971520 bytes\nHD40.bin: 10%\n[^]*HD40.bin: 90%\nHD40.bin is made/);
    assertBytes(read("HD3.img"), Buffer.alloc(3072));
  });

  it("works in a Dir folder, and when a card goes in", async () => {
    const { simulation } = await boot({ "HD0.img": disk(1) });
    simulation.changeCard(build({ ...own("CreateImages=1", "Dir=images"), "images/Create 1K HD1.txt": "" }));
    simulation.wait(1e9);
    assert.match(simulation.log.join("\n"), /ID 1: disk.* 1024 bytes.* images\/HD1.bin/);
  });

  it("stays, with the reason in the log, if it cannot be obeyed", needs("filesystems"), async () => {
    const reasons = {
      "Create 0M HD1.txt": "needs a size and a name",
      "Create HD1.txt": "needs a size and a name",
      "Create 1M A.txt": "needs a size and a name",
      "Create 1K HD2.img.ori.txt": "needs a size and a name",
      "Create 1K hd0.IMG.txt": "is there already",
      "Create 1K HD00.txt": "another image has that ID",
      "Create 99999999999999999999G HD3.txt": "no room",
    };
    const card = TestCard.make("fat16", { megabytes: 16 })
      .add("busfree.ini", ALLOWED["busfree.ini"])
      .add("HD0.img", USED);
    for (const name of Object.keys(reasons)) card.add(name, "");
    const before = tool("mdir", ["-b", "-i", card.path]).toString();
    const { log } = await simulate({ card: { image: card.medium() }, checked: true });
    const errors = log.filter((line) => line.startsWith("error"));
    assert.equal(errors.length, Object.keys(reasons).length);
    for (const [name, reason] of Object.entries(reasons))
      assert.ok(
        errors.some((line) => line.includes(name) && line.includes(reason)),
        name,
      );
    assert.equal(tool("mdir", ["-b", "-i", card.path]).toString().replace("::/busfree.log\n", ""), before);
    assertBytes(card.read("HD0.img"), USED);
  });

  it("makes a VHD that QEMU reads", needs("iscsi"), async () => {
    const { read, log } = await boot({ ...ALLOWED, "Create 68K HD3.vhd.txt": "" });
    const path = scratchPath("made.vhd");
    writeFileSync(path, read("HD3.vhd"));
    assert.match(log, /ID 3: disk.* 69632 bytes/);
    assert.equal(
      JSON.parse(tool("qemu-img", ["info", "--output=json", "-f", "vpc", path]).toString())["virtual-size"],
      69632,
    );
  });
});

describe("an .ori file", () => {
  it("replaces its image at power-on, or makes it, and not when a card goes in", async () => {
    const card = { ...ALLOWED, "HD1.hda": USED, "HD1.hda.ORI": ORIGINAL, "HD2.hda.ori": ORIGINAL };
    const { simulation, sizes, read } = await boot(card);
    assert.deepEqual(Object.keys(sizes()).sort(), ["HD1.hda", "HD1.hda.ORI", "HD2.hda", "HD2.hda.ori"]);
    good(simulation, 1, cdb.write(0, 1), { dataOut: noise(512, 3) });
    await simulation.powerCycle();
    for (const name of Object.keys(sizes())) assertBytes(read(name), ORIGINAL, name);
    const next = build(card);
    simulation.changeCard(next);
    simulation.wait(1e9);
    assertBytes(contentOf(next.files.open("HD1.hda", false)!), USED);
  });

  it("leaves an image that is read-only", async () => {
    const files = build({ ...ALLOWED, "HD1.hda.ori": ORIGINAL }).files;
    files.add("HD1.hda", Object.assign(MemoryMedium.from(USED), { writable: false }));
    const simulation = await simulate({ card: { files } });
    assert.match(simulation.log.join("\n"), /HD1.hda.ori gives no image: .*write-protected/);
    assertBytes(good(simulation, 1, cdb.read(0, 3)), USED);
  });

  it("needs no room for a second copy", needs("filesystems"), async () => {
    const original = noise(1_500_000, 1);
    const card = TestCard.make("fat16", { megabytes: 4, clusterBytes: 512 }).add("busfree.ini", ALLOWED["busfree.ini"]);
    card.add("HD1.hda", noise(1_500_000, 2)).add("HD1.hda.ori", original);
    (await simulate({ card: { image: card.medium() }, checked: true })).close();
    assertBytes(card.read("HD1.hda"), original);
    assert.deepEqual(card.fsck(), []);
  });

  it("leaves the image alone if the root has no room for another name", needs("filesystems"), async () => {
    const card = TestCard.make("fat16", { megabytes: 16, options: ["-a", "-r", "16"] });
    card.add("busfree.ini", ALLOWED["busfree.ini"]).add("HD1.hda", USED).add("HD1.hda.ori", ORIGINAL);
    assert.throws(() => Array.from({ length: 16 }, (_, n) => card.add(`${n}.txt`, "")));
    const { log } = await simulate({ card: { image: card.medium() }, checked: true });
    assert.match(log.join("\n"), /HD1.hda.ori gives no image: the card has no room/);
    assertBytes(card.read("HD1.hda"), USED);
  });
});

describe("without a setting", () => {
  const CARD = { "HD1.hda": USED, "HD1.hda.ori": ORIGINAL, "Create 1K HD2.txt": "" };
  const UNTOUCHED = { "HD1.hda": USED.length, "HD1.hda.ori": ORIGINAL.length, "Create 1K HD2.txt": 0 };

  async function assertOnlyNamed(card: OwnersCard, engine: "v8" | "rp2040") {
    const { sizes, log } = await boot({ ...CARD, ...card }, engine);
    assert.deepEqual(sizes(), UNTOUCHED);
    assert.match(log, /HD1.hda.ori .* RestoreImages=1[^]*Create 1K HD2.txt .* CreateImages=1/);
  }

  it("neither acts on the desk", () => assertOnlyNamed({}, "v8"));
  it("neither acts on a card of the first release", needs("board"), () => assertOnlyNamed(FIRST_RELEASE_LOG, "rp2040"));

  it("both act in a board", needs("board"), async () => {
    const { sizes, read } = await boot(CARD, "rp2040");
    assert.deepEqual(sizes(), { "HD1.hda": ORIGINAL.length, "HD1.hda.ori": ORIGINAL.length, "HD2.bin": 1024 });
    assertBytes(read("HD1.hda"), ORIGINAL);
  });
});

describe("a power cut while images are made", needs("filesystems"), () => {
  /** The free clusters hold leftovers, which must not show in a blank image. */
  function cardOf(format: Format) {
    const card = TestCard.make(format, { megabytes: format === "fat32" ? 34 : 4, clusterBytes: 512 });
    card.add("busfree.ini", ALLOWED["busfree.ini"]).add("HD1.hda", USED).add("HD1.hda.ori", ORIGINAL);
    card.add("Create 2K HD2.txt", "");
    const end = Buffer.from(contentOf(card.medium())).indexOf(ORIGINAL) + ORIGINAL.length;
    card.medium().write(end, noise(20_480, 3));
    return card;
  }

  for (const format of FORMATS) {
    it(`leaves each whole or not there, and the next boot finishes, on ${format}`, async () => {
      const card = cardOf(format);
      const work = async (image: Medium) => (await simulate({ card: { image }, checked: true })).close();
      await atEveryPowerCut(card, work, async (image, _, where) => {
        assertOnlyLostClusters(card, where);
        assert.ok(
          [USED, ORIGINAL].some((content) => content.equals(card.read("HD1.hda")!)),
          where,
        );
        const blank = card.read("HD2.bin");
        assert.ok(blank ? blank.equals(Buffer.alloc(2048)) : card.read("Create 2K HD2.txt"), where);
        const simulation = await simulate({ card: { image }, checked: true });
        assertBytes(good(simulation, 1, cdb.read(0, 4)), ORIGINAL, where);
        assertBytes(good(simulation, 2, cdb.read(0, 4)), Buffer.alloc(2048), where);
      });
    });
  }
});

describe("what busfree does not do", () => {
  it("is named, and a drive whose writes were not to last is write-protected", async () => {
    const ini = own("[SCSI1]", "CowButton=1", "[SCSI2]", "CowButton=0");
    const files = { "HD1.img": USED, "HD2.img": USED, "HD3.cow": USED, "HD4.rom": USED, "HD5.rom_loaded": USED };
    const { simulation, log, read } = await boot({ ...ini, ...files });
    const write = (target: number) =>
      verdict(simulation.host().command({ target, cdb: cdb.write(0, 1), dataOut: noise(512) }));
    assert.deepEqual([write(1), write(2)], ["07/27/00", "GOOD"]);
    assertBytes(read("HD1.img"), USED);
    for (const line of [
      /HD1.img is write-protected.*CowButton/,
      /HD3.cow .*copy-on-write/,
      /HD4.rom .*flash/,
      /HD5.rom_loaded .*flash/,
    ])
      assert.match(log, line);
  });
});
