// `node tools/build.js [PART...]` installs what is missing and builds what is out of date.
import { chmodSync, rmSync } from "node:fs";
import { join } from "node:path";
import { BOARDS, buildBoard, buildUniversalImages } from "./board/build.js";
import { buildSetup, buildViewer } from "./page.js";
import { pinImportsIn } from "./pin-imports.js";
import { buildStepwise, STEPWISE } from "./stepwise.js";
import { compileFirmware, install, root, run, step } from "./steps.js";

const FIRMWARE_SOURCES = ["assembly", "asconfig.json"];
/** What `card create` runs on a card image. */
const BLANK_FILE = "build/blank-file.wasm";
const COMMAND_LINE = "build/host/cli/main.js";

/** @type {Record<string, () => void | Promise<void>>} */
const PARTS = {
  firmware: () => step("build/busfree.wasm", FIRMWARE_SOURCES, () => compileFirmware("simulator")),
  checked: () => step("build/busfree-checked.wasm", FIRMWARE_SOURCES, () => compileFirmware("checked")),
  stepwise: async () => {
    await PARTS.firmware();
    await step(STEPWISE, ["build/busfree.wasm", "tools/stepwise.js"], buildStepwise);
  },
  host: async () => {
    await step(BLANK_FILE, FIRMWARE_SOURCES, () =>
      compileFirmware("checked", ["--outFile", BLANK_FILE], "assembly/card/blank-file.ts"),
    );
    await buildHostCode();
  },
  viewer: async () => {
    await PARTS.firmware();
    await step("build/viewer/page.html", ["host-sim", "build/busfree.wasm"], buildViewer);
  },
  setup: async () => {
    await PARTS.firmware();
    await buildSetup();
  },
  board: async () => {
    for (const board of BOARDS) await PARTS[`board:${board}`]();
    await buildUniversalImages();
    await PARTS.setup();
  },
  ...Object.fromEntries(BOARDS.map((board) => [`board:${board}`, () => buildImage(board)])),
};
const DEFAULT_PARTS = ["firmware", "stepwise", "host", "viewer", "setup"];

/**
 * @param {string} board
 * @returns {Promise<void>}
 */
async function buildImage(board) {
  await buildHostCode();
  await buildBoard(board);
}

/** @returns {Promise<void>} */
function buildHostCode() {
  return step(COMMAND_LINE, ["host-sim", "tsconfig.json", "tsconfig.build.json", "tools/pin-imports.js"], () => {
    rmSync(join(root, "build/host"), { recursive: true, force: true });
    run(process.execPath, ["node_modules/typescript/bin/tsc", "--project", "tsconfig.build.json"]);
    pinImportsIn(join(root, "build/host"));
    chmodSync(join(root, COMMAND_LINE), 0o755);
  });
}

const wanted = process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_PARTS;
const unknown = wanted.find((part) => !Object.hasOwn(PARTS, part));
if (unknown) {
  console.error(`nothing to build is called "${unknown}"; the parts are ${Object.keys(PARTS).join(", ")}`);
  process.exit(2);
}
install();
for (const part of wanted) await PARTS[part]();
