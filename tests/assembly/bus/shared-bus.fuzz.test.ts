// Three initiators run queued I/O against three drives, and a plain model of the media judges what they get.
import assert from "node:assert/strict";
import { it } from "node:test";
import {
  type Fault,
  MemoryMedium,
  MODES,
  type Pending,
  type Result,
  SECOND,
  readCdb,
  simulate,
  Status,
  writeCdb,
} from "../../../host-sim/index.js";
import { dice, noise } from "../../support/bytes.js";
import { becomesReady, senseOf, ULTRASTAR } from "../../support/simulator.js";

/** In this one a REQUEST SENSE meets BUSY. */
const BUSY_SENSE = 25;
const USUAL_SEEDS = process.env.SOAK ? [...Array(600).keys()] : [...Array(12).keys(), BUSY_SENSE];
const SEEDS = process.env.SEED ? [Number(process.env.SEED)] : USUAL_SEEDS;
/** The priorities of initiators and targets interleave. */
const INITIATORS = [7, 5, 1];
const DRIVES = [
  { id: 0, profile: ULTRASTAR, settings: { Disconnect: "always" } },
  { id: 3, profile: "ST34371W", settings: {} },
  { id: 6, profile: ULTRASTAR, settings: { CrcInterval: "510" } },
];
const BLOCKS = 96;
const BLOCK = 512;
const COMMANDS_A_ROUND = 40;
const DEPTH = 6;
const MOST_OVERTAKERS = INITIATORS.length * DEPTH;
/** Of a drive that chooses by where its head is. */
const MOST_PASSES = 64;

interface Write {
  readonly data: Uint8Array;
  readonly from: number;
  /** Infinity while it is going on. */
  until: number;
  good: boolean;
}

/** Every write that each block has been given. One that failed may or may not have reached the medium. */
class Model {
  private readonly writes: Write[][];

  constructor(content: Uint8Array) {
    this.writes = Array.from({ length: BLOCKS }, (_, block) => [
      { data: content.subarray(block * BLOCK, (block + 1) * BLOCK), from: -1, until: -1, good: true },
    ]);
  }

  beginWrite(first: number, data: Uint8Array, from: number) {
    return Array.from({ length: data.length / BLOCK }, (_, index) => {
      const write = { data: data.subarray(index * BLOCK, (index + 1) * BLOCK), from, until: Infinity, good: false };
      this.writes[first + index].push(write);
      return write;
    });
  }

  /** Each block must be all of one write, which no good write had replaced by the time `from`. */
  check(first: number, data: Uint8Array, from: number) {
    for (let index = 0; index < data.length / BLOCK; index++) {
      const writes = this.writes[first + index];
      const seen = writes.find(
        (write) => !Buffer.compare(write.data, data.subarray(index * BLOCK, (index + 1) * BLOCK)),
      );
      assert.ok(seen, `block ${first + index} holds what nobody wrote`);
      const stale = writes.some(
        (later) => later.good && later.from >= seen.until && later.until <= from && later !== seen,
      );
      assert.ok(!stale, `block ${first + index} is out of date`);
    }
  }
}

async function run(seed: number, tally: Set<string>) {
  const random = dice(seed);
  const pick = <T>(items: readonly T[]) => items[random(items.length)];
  const timed = seed % 4 === 1;
  const drives = DRIVES.map((drive) => {
    const settings = { ...drive.settings, DriveTime: timed ? "1" : "0" };
    const content = noise(BLOCKS * BLOCK, seed * 16 + drive.id);
    return { ...drive, settings, image: MemoryMedium.from(content), model: new Model(content) };
  });
  const simulation = await simulate({ drives, checked: true, everyEdge: seed % 4 === 3 });
  const hosts = INITIATORS.map((id) => simulation.host(id));
  if (timed) {
    simulation.wait(20 * SECOND);
    for (const { id } of drives)
      simulation.drive(id).fail({ kind: "recovered", block: random(BLOCKS), count: 9, permanent: true });
  }

  function round(stormy: boolean) {
    const ended: (Result & { target: number; simple: boolean })[] = [];
    const faults = [];
    let submitted = 0;

    function disturb(host, target: number, task) {
      const after = random(pick([8, 40, 3000]));
      const inject = (fault: Fault) => faults.push(host.inject({ ...fault, after }));
      const manage = (name) => host.submitManagement({ function: name, target, task });
      const [often, seldom] = [
        [() => inject({ kind: "corrupt" }), () => inject({ kind: "corrupt" }), () => inject({ kind: "attention" })],
        [
          () => inject({ kind: "stall", duration: random(2e6) }),
          () => inject({ kind: "reset" }),
          () => manage("abort-tag"),
          () => manage("abort-tag"),
          () => manage(pick(["abort", "clear-queue", "lun-reset", "device-reset"])),
        ],
      ];
      if (random(4) === 0) pick(often)();
      if (random(10) === 0) pick(seldom)();
    }

    function submit(host, budget: { left: number; recent: { target: number; task: Pending }[] }) {
      if (budget.left-- <= 0) return;
      const { id: target, model } = pick(drives);
      const count = 1 + random(pick([2, 8, 70]));
      const first = random(BLOCKS - count + 1);
      const dataOut = random(2) ? noise(count * BLOCK, random(2 ** 31)) : undefined;
      const writes = dataOut ? model.beginWrite(first, dataOut, simulation.now) : [];
      const tag = pick(["simple", "simple", "simple", "simple", "ordered", "head-of-queue", undefined] as const);
      const cdb = (dataOut ? writeCdb : readCdb)(first, count);
      let calls = 0;
      submitted++;
      const onDone = (result: Result) => {
        assert.equal(++calls, 1, "a task ended twice");
        const good = result.status === Status.Good;
        const end = result.status === undefined ? result.outcome : (senseOf(result) ?? `status ${result.status}`);
        tally.add(end);
        assert.match(end, stormy ? /^(status (0|2|8)|0b\/4[78]|06\/2[9f]|aborted|reset|bus-free)$/ : /^status 0$/);
        if (good) assert.equal(result.transferred, count * BLOCK);
        if (good && !dataOut) model.check(first, result.data, result.started);
        for (const write of writes) Object.assign(write, { until: result.finished, good });
        ended.push({ ...result, target, simple: tag === "simple" && good });
        submit(host, budget);
      };
      const task = host.submit({ target, cdb, dataOut, tag, disconnect: true, onDone });
      budget.recent = [...budget.recent.slice(-DEPTH), { target, task }];
      const victim = pick(budget.recent);
      if (stormy) disturb(host, victim.target, victim.task);
    }

    for (const host of hosts) {
      host.latencies = { response: pick([0, 20, 300]), ackLag: pick([0, 0, 0, 70]) };
      for (const { id } of drives) {
        assert.ok(becomesReady(host, id));
        const name = pick(Object.keys(MODES)) as keyof typeof MODES;
        const { offset, wide, dt, informationUnits } = host.negotiate(id, {
          ...MODES[name],
          offset: MODES[name].offset && pick([1, 8, 255]),
        });
        tally.add(informationUnits ? "iu" : dt ? "dt" : `${wide ? "wide" : "narrow"} ${offset ? "sync" : "async"}`);
      }
    }
    for (const host of hosts) {
      const budget = { left: COMMANDS_A_ROUND, recent: [] };
      for (let depth = 0; depth < DEPTH; depth++) submit(host, budget);
    }
    simulation.runUntilDone();
    for (const fault of faults) fault.cancel();

    assert.equal(ended.length, submitted);
    assert.equal(submitted, COMMANDS_A_ROUND * hosts.length);
    const simple = ended.filter((result) => result.simple);
    for (const { target, submitted, started, finished } of simple) {
      const overtakers = simple.filter(
        (other) => other.target === target && other.started > started && other.finished < finished,
      );
      const [most, longest] = timed ? [MOST_OVERTAKERS + MOST_PASSES, 3 * SECOND] : [MOST_OVERTAKERS, SECOND];
      assert.ok(overtakers.length <= most && finished - submitted < longest, "a task was starved");
    }
    // A task that a drive had kept after its end would come back now, and the adapter would throw.
    simulation.wait(SECOND);
  }

  try {
    for (const stormy of [false, true, true, false]) round(stormy);
    for (const { image, model } of drives) {
      const content = new Uint8Array(image.size);
      image.read(0, content);
      model.check(0, content, simulation.now);
    }
  } finally {
    simulation.close();
  }
}

it("three initiators and three drives lose and invent nothing, through errors, aborts and resets", async () => {
  const tally = new Set<string>();
  for (const seed of SEEDS) {
    await run(seed, tally).catch((error) => {
      error.message = `SEED=${seed}: ${error.message}`;
      throw error;
    });
  }
  if (process.env.SEED) return;
  const modes = ["narrow async", "narrow sync", "wide async", "wide sync", "dt", "iu"];
  for (const wanted of [...modes, "0b/47", "0b/48", "06/29", "aborted", "reset"])
    assert.ok(tally.has(wanted), `never saw ${wanted}`);
});
