// Every image on every circuit: the bus is served rightly, or left free. A soak tries each unknown both ways,
// and each of those on both steppings of an RP2350.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { BSY, MSG, RST } from "../../../../host-sim/cable/lines.js";
import { IMAGES } from "../../../../host-sim/emulator/boards/boards.js";
import type { Unknowns } from "../../../../host-sim/emulator/unknowns.js";
import { MICROSECOND, MILLISECOND, SECOND } from "../../../../host-sim/index.js";
import { contentOf } from "../../../../host-sim/media/memory-medium.js";
import * as rig from "../../../support/board.js";
import { assertBytes, dice, noise } from "../../../support/bytes.js";
import { needs } from "../../../support/packages.js";

const { SOAK } = process.env;
const [OLD, FRESH] = [noise(2 * rig.BLOCK, 1), noise(2 * rig.BLOCK, 2)];

/** A carrier goes by its name with a Pico. The chip is the image's. */
const HARDWARE = [
  ...rig.CIRCUITS.filter((name) => !name.includes("pico2")),
  "zuluscsi-pico:pico-w:debug:no-termination",
  "zuluscsi-pico:initiator",
  "zuluscsi-pico:2023b:initiator",
  "zuluscsi-rp2040:debug:no-termination",
  "zuluscsi-rp2040:initiator",
  "bluescsi-v2:j11",
  "bluescsi-v2:db25-2023.06a:pico-w",
  "zuluscsi-blaster:debug:no-termination",
  "zuluscsi-blaster:initiator",
  "pico",
  "rp2350b",
];
/** What has the other chip soldered on. */
const WITHOUT = { rp2040: /^(zuluscsi-blaster|rp2350b)/, rp2350: /^zuluscsi-rp2040/ };

const ONE_WAY: Unknowns = { heldHigh: 0, delays: "fast", forcedIgnoresDivider: true };
const OTHER_WAY: Unknowns = { heldHigh: -1, delays: "slow", usbPower: true, withoutPullUps: true };

function* unknownsFor(served: boolean): Generator<Unknowns> {
  yield* [ONE_WAY, OTHER_WAY];
  if (!SOAK && served) return;
  yield { withoutHold: true, usbPower: true };
  const roll = dice(14);
  const coin = () => roll(2) === 1;
  for (let n = 0; n < (SOAK ? 24 : 0); n++) {
    const delays = coin() ? "fast" : "slow";
    const levels = { heldHigh: roll(2 ** 30), withoutHold: roll(4) === 0, usbPower: coin(), withoutPullUps: coin() };
    yield { ...levels, delays, forcedIgnoresDivider: coin() };
  }
}

async function boot(options: Omit<Parameters<typeof rig.bootBoard>[0], "card">, setting = "") {
  const { card, medium } = rig.diskCard(OLD, setting);
  const lines = new rig.BoardLines();
  return { ...(await rig.bootBoard({ ...options, card, observers: [lines] })), medium, lines };
}

function assertServes({ sim, host, medium, lines }: Awaited<ReturnType<typeof boot>>) {
  sim.wait(MILLISECOND);
  assert.equal(lines.ever, 0);
  assertBytes(rig.read(host, 0, OLD.length).data, OLD);
  // The monitor holds it to the bus clear delay.
  for (const agreement of [rig.ASYNC, rig.FAST_20]) {
    host.negotiate(0, agreement);
    host.inject({ kind: "reset", phase: "DATA-IN", after: 9 });
    assert.equal(rig.read(host, 0, OLD.length).outcome, "reset");
  }
  host.negotiate(0, rig.FAST_20);
  assert.equal(rig.verdictOf(rig.write(host, 0, FRESH)), "good");
  assertBytes(contentOf(medium), FRESH);
  sim.wait(MICROSECOND);
  assert.equal(lines.driven, 0);
}

function assertLeavesFree({ sim, host, lines }: Awaited<ReturnType<typeof boot>>, cause: RegExp) {
  assert.match(sim.log.at(-1)!, cause);
  host.resetBus();
  assert.equal(rig.testUnitReady(host), "no-answer");
  assert.equal(lines.ever, 0);
}

for (const board of rig.BOARDS) {
  describe(`the image for ${board}`, needs("board"), () => {
    const { chip, family } = IMAGES[board];
    const steppings = chip === "rp2350" ? [board, `${board}:a4`] : [board];
    for (const hardware of HARDWARE.filter((name) => !WITHOUT[chip].test(name))) {
      const own = hardware.split(":")[0] === family;
      const stranger = hardware === "pico" || hardware === "rp2350b";
      const served = own && !hardware.includes("initiator");
      const cause = own ? /initiator switch/ : stranger ? /is unknown/ : /not the one for a (Zulu|Blue)/;
      it(`${served ? "serves" : "leaves the bus free on"} ${hardware}`, async (context) => {
        const runs = [...unknownsFor(served)].flatMap((unknowns, n) =>
          (SOAK ? steppings : [steppings[n % steppings.length]]).map((board) => ({ board, hardware, unknowns })),
        );
        for (const run of runs) {
          const booted = await boot(run);
          try {
            if (served) assertServes(booted);
            else assertLeavesFree(booted, cause);
          } catch (error) {
            context.diagnostic(JSON.stringify(run));
            throw error;
          }
        }
      });
    }
  });
}

describe("a BlueSCSI", needs("board"), () => {
  for (const board of [
    "bluescsi-v2:db25-2023.06a",
    "bluescsi-v2:centronics-2024.03a",
    "bluescsi-v2",
    "bluescsi-v2-pico2:centronics-2024.03a",
  ]) {
    it(`${board} knows itself again after a restart in a bus reset, with its buttons held`, async () => {
      const { sim, host, board: engine } = await boot({ board, survivesCrashes: true, monitor: false });
      const named = () => sim.log.findLast((line) => line.startsWith("the board is"));
      const name = named();
      engine.holdButtons(3);
      sim.cable.driveAs(6, RST);
      engine.chip.faulted = true;
      sim.wait(SECOND);
      sim.cable.driveAs(6, 0);
      engine.holdButtons(0);
      sim.wait(MILLISECOND);
      assert.equal(sim.log.filter((line) => line === name).length, 2, named());
      assertBytes(rig.read(host, 0, OLD.length).data, OLD);
    });
  }

  it("that pulls BSY down asserts it while it restarts, and nothing else that a pin has latched", async () => {
    const { sim, host, board, lines } = await boot({
      board: "bluescsi-v2:db25",
      survivesCrashes: true,
      monitor: false,
    });
    let crashed = 0;
    lines.onDataRequest = () => {
      crashed ||= sim.now;
      board.chip.faulted = sim.now === crashed;
    };
    assert.equal(rig.read(host, 0, OLD.length).outcome, "bus-free");
    sim.wait(100 * MICROSECOND);
    assert.equal(lines.driven, BSY | MSG);
    sim.wait(SECOND);
    assert.equal(lines.driven, 0);
    assert.ok(lines.released - crashed < 60 * MILLISECOND, `released after ${lines.released - crashed} ns`);
    assertBytes(rig.read(host, 0, OLD.length).data, OLD);
  });

  it("PowerBook takes a time-out for a reset, and lets BSY go first", async () => {
    const { host } = await boot({ board: "bluescsi-v2:powerbook-2023.10a" }, "EnableUnitAttention=1\nHostTimeout=20");
    rig.testUnitReady(host);
    host.inject({ kind: "stall", phase: "DATA-IN", after: 9 });
    assert.equal(rig.read(host, 0, OLD.length).outcome, "bus-free");
    assert.match(rig.testUnitReady(host), /^06\/29/);
  });

  it("PowerBook that cannot see RST takes a second of silence for it", async () => {
    const options = { board: "bluescsi-v2:powerbook-2023.10a", unknowns: { missesReset: true }, monitor: false };
    const { sim, host, lines } = await boot(options, "EnableUnitAttention=1");
    rig.testUnitReady(host);
    host.negotiate(0, rig.FAST_10);
    host.inject({ kind: "reset", phase: "DATA-IN", after: 9 });
    const start = sim.now;
    assert.equal(rig.read(host, 0, OLD.length).outcome, "reset");
    sim.wait(2 * SECOND);
    assert.equal(lines.driven, 0);
    assert.ok(Math.abs(lines.released - start - SECOND) < 50 * MILLISECOND, `${lines.released - start} ns`);
    assert.match(rig.testUnitReady(host), /^06\/29/);
    assertBytes(rig.read(host, 0, OLD.length).data, OLD);
  });
});
