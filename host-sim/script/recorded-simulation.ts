// `simulate` as the package exports it: a ScriptRecorder that was given no preamble learns what is on the cable.
import { resolve } from "node:path";
import { takeBareText } from "../analysis/captures/script-recorder.js";
import type { ScriptText } from "../analysis/captures/script-text.js";
import { check } from "../arguments.js";
import type { DriveSpec } from "../media/cards/drive-card.js";
import { Journal } from "../media/cards/earlier-state.js";
import { FirstContent } from "../media/cards/first-content.js";
import { MemoryMedium } from "../media/memory-medium.js";
import { SIMULATION_OPTIONS } from "../simulation/kinds.js";
import { type CardHooks, simulate as boot, type SimulationOptions } from "../simulation/power-on.js";
import type { Simulation } from "../simulation/simulation.js";
import { writeBefore } from "./before-lines.js";
import { holdsLines } from "./holds-lines.js";
import { hostPathsOf, mediaOf, withPaths } from "./host-paths.js";
import { emptySetup, formatSetup } from "./setup-lines.js";

/** Boots the firmware on a simulated bus. Close the simulation to let go of its files. */
export async function simulate(options: SimulationOptions): Promise<Simulation> {
  check("options", options, SIMULATION_OPTIONS);
  const texts = [...(options.observers ?? [])].flatMap((observer) => takeBareText(observer) ?? []);
  return boot(texts.length ? describedIn(texts, options) : options);
}

/** Writes the setup now, and at the end what the media held. */
function describedIn(texts: readonly ScriptText[], options: SimulationOptions): SimulationOptions & CardHooks {
  const write = (line: string): void => texts.forEach((text) => text.line(line));
  const drives = [...(options.drives ?? [])].map(watched);
  const card = typeof options.card === "string" ? options.card : undefined;
  const setup = withPaths({ ...emptySetup(), card, drives: drives.map(({ named }) => named) }, (path) => resolve(path));
  const [singleEndedCable, scratch] = [Boolean(options.singleEndedCable), mediaOf(setup).length > 0];
  if (options.card && !card) write("# The card was no file. To replay this, add a card line.");
  for (const line of formatSetup({ ...setup, singleEndedCable, sharedCable: Boolean(options.sharedCable), scratch }))
    write(line.startsWith("device ") ? `${line} default` : line);

  const journal = new Journal();
  const finish = (): void => {
    for (const { named, content } of drives) if (content) holdsLines(named, content.pieces).forEach(write);
    let earlier = "";
    writeBefore((page) => (earlier += page), journal.take(), String);
    if (earlier) write(earlier.trimEnd());
    for (const text of texts) text.flush();
  };
  return {
    ...options,
    drives: options.drives && drives.map(({ booted }) => booted),
    observers: [...(options.observers ?? []), { edge() {}, burst() {}, finish }],
    underScratch: (inner) => journal.watch(inner, hostPathsOf(setup)),
  };
}

/** A drive as a script names it, and as it is booted. They differ if its medium is no file. */
function watched(drive: DriveSpec): { named: DriveSpec; booted: DriveSpec; content?: FirstContent } {
  const { image } = drive;
  const named = { ...drive, profile: drive.profile ?? "generic" };
  if (!image || typeof image === "string") return { named, booted: drive };
  const content = new FirstContent(image instanceof Uint8Array ? MemoryMedium.from(image) : image);
  const readOnly = drive.readOnly || !content.medium.writable;
  return { named: { ...named, image: undefined, readOnly }, booted: { ...drive, image: content.medium }, content };
}
