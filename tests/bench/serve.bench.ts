// `busfree serve` beside Debian's tgt on the same file, with `qemu-img bench`. Both have their write cache on: a write
// is answered once the kernel has it.
import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import Table from "cli-table3";
import { cdb16, settled, withData } from "../host-sim/iscsi/client.js";
import { scratchPath, sparseFile } from "../support/cards.js";
import { missingPackages } from "../support/packages.js";
import { startServe } from "../support/serve.js";

const ROUNDS = 11;
/** A round is as many commands as take about this long, so that a slow machine takes no longer. */
const ROUND_SECONDS = 0.3;
const TRIAL_COMMANDS = 2000;
const WARM_UP_COMMANDS = 15_000;
const MOST_COMMANDS = 100_000;
const ROWS = ["reads", "writes"].flatMap((kind) =>
  [64, 4].flatMap((kibibytes) =>
    [1, 16].map((depth) => ({ kind, kibibytes, depth, goal: kind === "reads" && kibibytes === 64 ? 1.25 : 1 })),
  ),
);

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

async function startTgt(image) {
  const port = await freePort();
  // Its control socket is our own too, so that a tgtd of the machine's is left alone.
  const env = { PATH: `${process.env.PATH}:/usr/sbin`, TGT_IPC_SOCKET: scratchPath("tgt") };
  const daemon = spawn("tgtd", ["--foreground", "--iscsi", `portal=127.0.0.1:${port}`], { env, stdio: "ignore" });
  process.on("exit", () => daemon.kill("SIGKILL"));
  daemon.unref();
  await sleep(1500);
  const name = "iqn.2026-12.local.reference:disk";
  const admin = (words, ...rest) =>
    execFileSync("tgtadm", ["--lld", "iscsi", "--tid", "1", ...words.split(" "), ...rest], { env });
  admin("--mode target --op new --targetname", name);
  admin("--mode logicalunit --op new --lun 1 --backing-store", image);
  admin("--mode target --op bind --initiator-address 127.0.0.1");
  return { url: `iscsi://127.0.0.1:${port}/${name}/1`, pid: daemon.pid };
}

function commandsPerSecond(url, { kind, kibibytes, depth }, count) {
  const options = ["-f", "raw", "-d", `${depth}`, "-s", `${kibibytes}k`, "-c", `${count}`];
  const writing = kind === "writes" ? ["-w", "--pattern=90"] : [];
  const output = execFileSync("qemu-img", ["bench", ...options, ...writing, url], { timeout: 20_000 });
  return count / Number(/in ([\d.]+) seconds/.exec(String(output))[1]);
}

/** Of all its threads so far. Linux counts in hundredths of a second. */
function cpuMicroseconds({ pid }) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (Number(user) + Number(system)) * 10_000;
}

/** How long one session's reads take while another keeps a drive of its own busy. */
async function waitsDuring(cdb, options) {
  const server = await startServe([sparseFile(2 ** 29), sparseFile(2 ** 20), "--profile", "modern"]);
  const [busy, other] = [await settled(server.port, "busy"), await settled(server.port, "other", 1)];
  const waits = [];
  let result;
  void busy.command(cdb, options).then((ended) => (result = ended));
  for (let start = performance.now(); !result; start = performance.now()) {
    await other.command(cdb16(0x88, 0, 8), { read: 4096 });
    waits.push(performance.now() - start);
  }
  await server.stop();
  if (result.status !== 0) throw new Error(`the long command ended with status ${result.status}`);
  return `${median(waits).toFixed(1)} ms, and at most ${Math.max(...waits).toFixed(0)} ms`;
}

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

const missing = ["iscsi", "reference"].flatMap(missingPackages);
if (missing.length > 0) {
  console.log(`serve: skipped, for lack of ${missing.join(" ")}`);
} else {
  const image = scratchPath("disk.img");
  writeFileSync(image, randomBytes(64 << 20));
  const server = await startServe([image, "--profile", "modern"]);
  const targets = [{ url: server.url(), pid: server.pid }, await startTgt(image)];
  const head = ["serve", "depth", "busfree /s", "tgt /s", "ratio", "goal", "busfree CPU µs", "tgt CPU µs"];
  const table = new Table({ head, style: { head: [], border: [], compact: true } });
  for (const { url } of targets) commandsPerSecond(url, { kind: "reads", kibibytes: 16, depth: 4 }, WARM_UP_COMMANDS);
  for (const row of ROWS) {
    const slower = Math.min(...targets.map(({ url }) => commandsPerSecond(url, row, TRIAL_COMMANDS)));
    const count = Math.min(Math.ceil(slower * ROUND_SECONDS), MOST_COMMANDS);
    const before = targets.map(cpuMicroseconds);
    const rounds = Array.from({ length: ROUNDS }, () => targets.map(({ url }) => commandsPerSecond(url, row, count)));
    const cpu = targets.map((target, at) => ((cpuMicroseconds(target) - before[at]) / ROUNDS / count).toFixed(0));
    const [ours, theirs] = targets.map((_, at) => median(rounds.map((round) => round[at])));
    const figures = [ours.toFixed(0), theirs.toFixed(0), (ours / theirs).toFixed(2), row.goal.toFixed(2)];
    table.push([`${row.kibibytes} KiB ${row.kind}`, row.depth, ...figures, ...cpu]);
  }
  console.log(table.toString());
  await server.stop();

  const pattern = withData(Buffer.of(0, 0x88, 0, 0, 0, 1, 0, 1, 0x5a));
  console.log(`Another session's read during a VERIFY of 512 MiB: ${await waitsDuring(cdb16(0x8f, 0, 2 ** 20))}`);
  console.log(`  during a FORMAT UNIT with a pattern: ${await waitsDuring([0x04, 0x10, 0, 0, 0, 0], pattern)}`);
}
