// The simulator's speed: every edge with the monitor on, beside the same firmware loop against empty callbacks.
// What is measured is the compiled package. The reference is led by the sources, so that V8 tunes each by itself.
import { INSTANT, Lines, MemoryMedium, readCdb, SECOND, simulate, Status, writeCdb } from "../../build/host/index.js";
import { readFirmware } from "../../host-sim/built-files.js";
import { bootWasm } from "../../host-sim/engines/wasm-engine.js";
import { memoryCard } from "../../host-sim/media/cards/memory-card.js";
import { Simulation } from "../../host-sim/simulation/simulation.js";
import { noise } from "../support/bytes.js";

const BLOCKS = 512;
const BYTES = BLOCKS * 512;
const ROUNDS = 150;
const [DRIVE, NEXT, DELAY, BURST_RUN] = [0x4000_0004, 0x4000_0008, 0x4000_0010, 0x4000_003c];
const { CD, MSG, REQ } = Lines;

const content = noise(BYTES, 1);
const DISK = { id: 0, profile: "modern", settings: { EnableUnitAttention: "0" } };
const drives = () => [{ ...DISK, image: MemoryMedium.from(content) }];

/** In seconds of this process's CPU time. */
function timed(action: () => void) {
  const before = process.cpuUsage();
  action();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1e6;
}

/**
 * The reference. The real cable leads the firmware into DATA IN. There the callbacks do nothing but echo REQ as ACK,
 * which is the least that keeps the loop going, until the firmware leaves the phase.
 */
async function withEmptyCallbacks() {
  const module = new WebAssembly.Module(readFirmware());
  const runtime = async (registers) => {
    // The echo, and whether it is on. ACK is the bit above REQ.
    const state = new Int32Array(2);
    const otherRead = (address: number) => {
      if (address === BURST_RUN) state[1] = 1;
      return registers.read32(address);
    };
    const otherWrite = (address: number, value: number) => {
      if (address === DRIVE) state[1] = 0;
      registers.write32(address, value);
    };
    const mmio = {
      read32: (address: number) => (state[1] && address === NEXT ? state[0] : otherRead(address)),
      write32(address: number, value: number) {
        if (state[1] && address === DRIVE && !(value & (CD | MSG))) state[0] = (value & REQ) << 1;
        else if (!state[1] || address !== DELAY) otherWrite(address, value);
      },
    };
    const { exports } = await WebAssembly.instantiate(module, { mmio });
    return { memory: new Uint8Array(exports.memory.buffer), boot: exports.boot, poll: exports.poll };
  };
  const options = { card: memoryCard([{ ...DISK, blocks: BLOCKS }]), everyEdge: true };
  return Simulation.boot({ powerOn: (cable) => bootWasm(runtime, cable, options), latencies: INSTANT });
}

function commandOn(simulation: Simulation, command) {
  return () => {
    if (simulation.host().command({ target: 0, ...command }).status !== Status.Good)
      throw new Error("a command failed");
  };
}

/** The best round of each, taken in turn so that they meet the same conditions. */
function race(actions: (() => void)[]) {
  const rounds = Array.from({ length: ROUNDS }, () => actions.map(timed));
  return actions.map((_, index) => Math.min(...rounds.map((round) => round[index])));
}

const dataIn = new Uint8Array(BYTES);
const edges = await simulate({ drives: drives(), everyEdge: true, latencies: INSTANT });
// Times that are no longer small integers cost V8 more, and are what a long run has.
edges.wait(10 * SECOND);
const read = { cdb: readCdb(0, BLOCKS), dataIn };
const [reference, simulated] = race([commandOn(await withEmptyCallbacks(), read), commandOn(edges, read)]);
if (Buffer.compare(dataIn, content)) throw new Error("the data did not arrive");
const rate = (seconds: number) => `${(BYTES / seconds / 1e6).toFixed(1)} MB/s`;
console.log(`Asynchronous READ, firmware against empty callbacks: ${rate(reference)}`);
console.log(`  every edge, monitor on: ${rate(simulated)}, ${(reference / simulated).toFixed(2)} of that (goal 0.45)`);
const [written] = race([commandOn(edges, { cdb: writeCdb(0, BLOCKS), dataOut: content })]);
console.log(`  WRITE, every edge, monitor on: ${rate(written)}`);

const second = await simulate({ drives: drives(), everyEdge: true, latencies: INSTANT });
const [later] = race([commandOn(second, read)]);
console.log(`  READ in a later simulation of the same process: ${rate(later)}`);

const bursts = await simulate({ drives: drives(), latencies: INSTANT });
bursts.host().negotiate(0, "wide-sync");
for (const kibibytes of [4, 64]) {
  const count = 200;
  const one = commandOn(bursts, { cdb: readCdb(0, kibibytes * 2), dataIn: dataIn.subarray(0, kibibytes * 1024) });
  const [seconds] = race([() => Array.from({ length: count }, one)]);
  console.log(
    `A READ of ${kibibytes} KiB with the burst device, monitor on: ${((seconds / count) * 1e6).toFixed(1)} us`,
  );
}
