// CRC errors, time-outs and removal in mid-transfer: the proper sense, never a hang or wrong data.
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import fc from "fast-check";
import type { CardFault } from "../../../../host-sim/emulator/sd/faults.js";
import { type HostAdapter, MILLISECOND, SECOND } from "../../../../host-sim/index.js";
import { contentOf } from "../../../../host-sim/media/memory-medium.js";
import * as rig from "../../../support/board.js";
import { assertBytes, noise } from "../../../support/bytes.js";
import { needs } from "../../../support/packages.js";

const { BLOCK } = rig;
const BLOCKS = 40;
const [OLD, FRESH] = [noise(BLOCKS * BLOCK), noise(BLOCKS * BLOCK, 1)];
const [READ_ERROR, WRITE_ERROR, NO_MEDIUM, MEDIUM_CHANGED] = ["03/11/00", "03/0c/00", "02/3a/00", "06/28/00"];
const EVER = Infinity;

type Direction = "read" | "write";
interface Trouble {
  fault: CardFault;
  after: number;
  times: number;
}

type Case = [Direction, CardFault, after: number, times: number, verdict: string];

const CASES: Case[] = [
  ["read", "read-crc", 20, 2, "good"],
  ["read", "read-crc", 20, EVER, READ_ERROR],
  ["read", "command-crc", 0, 2, "good"],
  ["read", "response-crc", 0, 2, "good"],
  ["read", "removal", 20, 1, NO_MEDIUM],
  ["write", "write-crc", 20, 2, "good"],
  ["write", "write-crc", 20, EVER, WRITE_ERROR],
  ["write", "program-failure", 20, EVER, WRITE_ERROR],
  ["write", "command-crc", 0, 2, "good"],
  ["write", "response-crc", 0, 2, "good"],
  ["write", "removal", 20, 1, NO_MEDIUM],
];
/** A time-out is slow to emulate, since the card's clock runs through it. A damaged read command causes one too. */
const LONG_CASES: Case[] = [
  ["read", "read-timeout", 20, 1, "good"],
  // A card that stays busy counts as gone until it has been started again.
  ["write", "write-timeout", 20, 1, NO_MEDIUM],
];

function awaitReady(host: HostAdapter) {
  const verdicts = [rig.testUnitReady(host), rig.testUnitReady(host)];
  assert.ok(["good", MEDIUM_CHANGED].includes(verdicts[0]) && verdicts[1] === "good", verdicts.join());
}

/** Moves the whole disk through these troubles, checks what must hold whatever they are, and gives the verdict. */
async function transfer(name: string, direction: Direction, troubles: Trouble[], agreement = rig.FAST_20) {
  const { card, medium } = rig.diskCard(OLD);
  const { sim, host, board } = await rig.bootBoard({ board: name, card });
  sim.wait(400 * MILLISECOND);
  host.negotiate(0, agreement);
  const { faults } = board.circuit.socket.card!;
  for (const { fault, ...when } of troubles) faults.inject(fault, when);
  const result = direction === "read" ? rig.read(host, 0, OLD.length) : rig.write(host, 0, FRESH);
  const verdict = rig.verdictOf(result);
  faults.clear();

  assert.ok(["good", direction === "read" ? READ_ERROR : WRITE_ERROR, NO_MEDIUM].includes(verdict), verdict);
  assertBytes(
    result.data,
    OLD.subarray(0, direction === "read" && verdict === "good" ? undefined : result.data.length),
  );
  if (direction === "write" && verdict === "good") assertBytes(contentOf(medium), FRESH);

  if (!board.circuit.socket.card) sim.changeCard(card);
  // A card that is still busy gets five more seconds before it is reset.
  sim.wait(troubles.some(({ fault }) => fault === "write-timeout") ? 6 * SECOND : 400 * MILLISECOND);
  awaitReady(host);
  const kept = Buffer.from(contentOf(medium));
  rig.assertOldOrNew(kept, OLD, direction === "write" ? FRESH : OLD);
  assertBytes(rig.read(host, 0, kept.length).data, kept);
  sim.close();
  return { verdict, struck: faults.struck };
}

describe("card faults on the emulated boards", needs("board"), () => {
  [...CASES, ...(process.env.SOAK ? LONG_CASES : [])].forEach(([direction, fault, after, times, expected], n) => {
    for (const name of process.env.SOAK ? rig.BOARDS : [rig.BOARDS[n % 2]]) {
      it(`${name}: ${fault} ${times === EVER ? "for ever" : `${times} times`} in a ${direction} gives ${expected}`, async () => {
        const { verdict, struck } = await transfer(name, direction, [{ fault, after, times }]);
        assert.ok(struck > 0, "the fault never came");
        assert.equal(verdict, expected);
      });
    }
  });

  it("a card that is pulled while idle gives NOT READY, and another card is announced before it is used", async () => {
    const [first, second] = [rig.diskCard(OLD), rig.diskCard(FRESH)];
    const { sim, host } = await rig.bootBoard({ card: first.card });
    assertBytes(rig.read(host, 0, BLOCK).data, OLD.subarray(0, BLOCK));
    sim.changeCard(undefined);
    sim.wait(SECOND);
    assert.equal(rig.testUnitReady(host), NO_MEDIUM);
    assert.equal(rig.verdictOf(rig.read(host, 1, BLOCK)), NO_MEDIUM);
    sim.changeCard(second.card);
    sim.wait(SECOND);
    assert.equal(rig.verdictOf(rig.write(host, 0, OLD)), MEDIUM_CHANGED);
    assertBytes(rig.read(host, 0, FRESH.length).data, FRESH);
  });

  it("a card that is swapped between two polls gets none of the last one's writes", async () => {
    const [first, second] = [rig.diskCard(OLD), rig.diskCard(OLD)];
    const { sim, host } = await rig.bootBoard({ card: first.card });
    sim.changeCard(second.card);
    assert.notEqual(rig.verdictOf(rig.write(host, 0, FRESH)), "good");
    sim.wait(SECOND);
    assert.equal(rig.testUnitReady(host), MEDIUM_CHANGED);
    assertBytes(contentOf(second.medium), OLD);
  });

  it("a card that never powers up is given up at boot, without a restart", async () => {
    const { sim } = await rig.bootBoard({ card: rig.diskCard(OLD).card, sd: { timing: { startUp: EVER } } });
    sim.wait((process.env.SOAK ? 7 : 0.5) * SECOND);
    assert.match(sim.log.join("\n"), /there is no card/);
  });

  it("random mixes of faults", async () => {
    const onCommands = fc.record({
      fault: fc.constantFrom<CardFault>("command-crc", "response-crc"),
      after: fc.nat(4),
      times: fc.constantFrom(1, 2, 3, 8),
    });
    const onBlocks = fc.record({
      fault: fc.constantFrom<CardFault>("read-crc", "write-crc", "program-failure", "removal", "read-timeout"),
      after: fc.nat(BLOCKS - 1),
      times: fc.constantFrom(1, 2, 4),
    });
    const property = fc.asyncProperty(
      fc.constantFrom(...rig.BOARDS),
      fc.constantFrom<Direction>("read", "write"),
      fc.array(fc.oneof(onCommands, onBlocks), { minLength: 2, maxLength: 4 }),
      fc.constantFrom(rig.ASYNC, rig.FAST_10, rig.FAST_20),
      async (...trial) => void (await transfer(...trial)),
    );
    await fc.assert(property, { seed: 2040, numRuns: process.env.SOAK ? 100 : 1, endOnFailure: true });
  });
});
