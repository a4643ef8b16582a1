// Plays the bus scripts of tests/scripts as tests, on any engine.
import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, it } from "node:test";
import { projectPath } from "../../host-sim/built-files.js";
import { engineOf } from "../../host-sim/emulator/boards/boards.js";
import { type Case, describeResult, readScript, runCase, type RunOptions } from "../../host-sim/index.js";

const FOLDER = projectPath("tests/scripts");

/** Every script, by its path below tests/scripts. The environment's SCRIPTS keeps those whose path contains it. */
export function scriptNames() {
  const names = readdirSync(FOLDER, { recursive: true, encoding: "utf8" });
  return names.filter((name) => name.endsWith(".bus") && name.includes(process.env.SCRIPTS ?? "")).sort();
}

/** No case changes a file of the project. */
export function casesOf(name: string): Case[] {
  return readScript(join(FOLDER, name)).cases.map((each) => ({
    ...each,
    setup: { ...each.setup, scratch: Boolean(each.setup.card) || each.setup.drives.some(({ image }) => image) },
  }));
}

/** Gives false if the engine lacks what the case needs. */
export async function assertPasses(scriptCase: Case, options: RunOptions = {}) {
  const result = await runCase(scriptCase, options);
  assert.notEqual(result.outcome, "failed", describeResult(result));
  return result.outcome === "passed";
}

/** A test for each script, which calls `play` for each of its cases and reports all that fail. */
export function describeScripts(title: string, play: (scriptCase: Case) => Promise<unknown>, names = scriptNames()) {
  describe(title, () => {
    for (const name of names) {
      it(name, async () => {
        const failures: string[] = [];
        for (const each of casesOf(name)) await play(each).catch((error) => failures.push(error.message));
        if (failures.length) assert.fail(failures.join("\n"));
      });
    }
  });
}

/** A board has none of the abilities that a case may need, so it is not booted for such a case. */
export function describeScriptsOnBoard(board: string, names = scriptNames(), differs = (_: Case) => false) {
  const play = async (each: Case) =>
    each.setup.needs.length > 0 || differs(each) || assertPasses(each, { engine: engineOf(board), board });
  describeScripts(`bus scripts on the emulated ${board}`, play, names);
}
