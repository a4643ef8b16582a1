// What the monitor costs: the CPU time of a long read, with it and without it.
import { readCdb, simulate } from "../../host-sim/index.js";

const ROUNDS = 7;
const RUNS = [
  { name: "asynchronous, every edge", mode: "async", blocks: 2048, everyEdge: true },
  { name: "wide synchronous, every edge", mode: "wide-sync", blocks: 2048, everyEdge: true },
  { name: "information units", mode: "iu", blocks: 2048, everyEdge: true },
  { name: "asynchronous, in bursts", mode: "async", blocks: 32768, everyEdge: false },
] as const;

async function boot({ mode, everyEdge }, options) {
  const drives = [{ id: 0, profile: "IC35L036UWDY10", settings: { EnableUnitAttention: "0" } }];
  const simulation = await simulate({ drives, everyEdge, ...options });
  simulation.host().negotiate(0, mode);
  return simulation;
}

function nanosecondsAByte(simulation, blocks) {
  const before = process.cpuUsage();
  const { status } = simulation.host().command({ target: 0, cdb: readCdb(0, blocks) });
  const { user, system } = process.cpuUsage(before);
  if (status !== 0) throw new Error(`the read ended with status ${status}`);
  return ((user + system) * 1000) / (blocks * 512);
}

for (const run of RUNS) {
  const simulations = [await boot(run, { monitor: false }), await boot(run, {})];
  const rounds = Array.from({ length: ROUNDS }, () => simulations.map((each) => nanosecondsAByte(each, run.blocks)));
  const [without, watched] = [0, 1].map((i) => Math.min(...rounds.map((round) => round[i])).toFixed(1));
  console.log(`${run.name}: ${watched} ns a byte with the monitor, ${without} without`);
  for (const each of simulations) each.close();
}
