// `npm test`, `npm run soak` and `npm run bench`: sets up what they need, then runs them.
// Further arguments keep only the files whose path contains one of them, as in `npm test -- iscsi`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { IMAGES, RP2040, RP2350 } from "../tools/board/images.js";
import { install, root } from "../tools/steps.js";
import { filesEndingIn } from "./support/files.js";
import { installPackages, missingPackages, PACKAGE_GROUPS } from "./support/packages.js";

/** What `npm run test:portable` keeps: these need nothing but Node, on any system. */
const PORTABLE = [".spec.ts", "tests/scripts/scripts.test.ts", "tests/host-sim/cli/portable.test.ts"];

const { values: mode, positionals } = parseArgs({
  options: { soak: { type: "boolean" }, bench: { type: "boolean" }, portable: { type: "boolean" } },
  allowPositionals: true,
});
const filters = mode.portable ? PORTABLE : positionals;

const [specs, tests, benchmarks] = [".spec.ts", ".test.ts", ".bench.ts"].map((end) => filesEndingIn(end, filters));

function soaks(file) {
  return file.endsWith(".fuzz.test.ts") || readFileSync(join(root, file), "utf8").includes("SOAK");
}

async function node(args, env = {}) {
  const child = spawn(process.execPath, args, { cwd: root, stdio: "inherit", env: { ...process.env, ...env } });
  return (await once(child, "exit"))[0] === 0;
}

/** Each list of parts is built beside the others. */
async function build(...lists) {
  const built = await Promise.all(lists.map((parts) => node(["tools/build.js", ...parts])));
  if (!built.every(Boolean)) process.exit(1);
}

function unitTests() {
  return specs.length === 0 || node(["tests/units.js", ...filters]);
}

function hostTests(files, env) {
  if (files.length === 0) return filters.length > 0 && specs.length > 0;
  return node(["--import", "tsx", "tests/support/runner.js", ...files], env);
}

const groups = Object.keys(PACKAGE_GROUPS).filter((group) => !mode.portable && (mode.bench || group !== "reference"));
const lacking = installPackages(groups);
install();
await build(["host", "checked"], ["firmware"]);
if (!mode.portable && missingPackages("board").length === 0) {
  // Each chip's firmware is compiled once, and its other boards are only linked.
  const firstOf = (chip) => Object.keys(IMAGES).find((board) => IMAGES[board].chip === chip);
  await build(...[RP2040, RP2350].map((chip) => [`board:${firstOf(chip)}`]));
  await build(["board"]);
}
await build([]);

const results = [];
if (mode.bench) for (const file of benchmarks) results.push(await node(["--import", "tsx", file]));
else if (mode.soak) results.push(await hostTests(tests.filter(soaks), { SOAK: "1" }));
else results.push(await unitTests(), await hostTests(tests));

if (lacking.length > 0) {
  console.error(`\nSkipped: ${lacking.map((group) => PACKAGE_GROUPS[group].suites).join("; ")}. To run them:`);
  console.error(`  sudo apt-get install ${[...new Set(lacking.flatMap(missingPackages))].join(" ")}`);
}
process.exitCode = results.every(Boolean) && !(process.env.CI && lacking.length > 0) ? 0 : 1;
