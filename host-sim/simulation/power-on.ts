import { existsSync, statSync } from "node:fs";
import { check, isObject } from "../arguments.js";
import type { Observer } from "../cable/observer.js";
import { driveCard, type DriveSpec } from "../media/cards/drive-card.js";
import type { EngineOptions } from "../engines/engine.js";
import { type EngineName, ENGINES } from "../engines/engines.js";
import { FailureError, InputError } from "../errors.js";
import type { Latencies } from "../initiator/timing.js";
import { describeFinding, type Finding } from "../analysis/monitor/findings.js";
import { Monitor } from "../analysis/monitor/monitor.js";
import type { MonitorOptions } from "../analysis/monitor/options.js";
import { scratchCard } from "../media/cards/scratch-card.js";
import { SIMULATION_OPTIONS } from "./kinds.js";
import { Simulation } from "./simulation.js";
import type { Card } from "../media/card.js";
import { FileMedium } from "../media/host/file-medium.js";
import { FolderTree } from "../media/host/folder-tree.js";

export interface RunOptions extends Pick<EngineOptions, "board" | "checked" | "everyEdge" | "stepwise"> {
  readonly engine?: EngineName;
  readonly observers?: readonly Observer[];
  /** False turns the monitor off. With it, a breach of the standard throws a FailureError. */
  readonly monitor?: boolean | MonitorOptions;
  readonly latencies?: Partial<Latencies>;
}

/** For recording and replaying a trace. Each gives a card that stands in for the one that it gets. */
export interface CardHooks {
  readonly underScratch?: (card: Card) => Card;
  readonly overScratch?: (card: Card) => Card;
}

export interface SimulationOptions extends RunOptions, Pick<EngineOptions, "singleEndedCable" | "sharedCable"> {
  /** Either drives... */
  readonly drives?: readonly DriveSpec[];
  /** ...or a card: the path of a folder or of a card image, or one that is open, and that the caller closes. */
  readonly card?: string | Card;
  /** Keeps all writes in memory. */
  readonly scratch?: boolean;
}

/** A saved record is no part of what was asked for: whatever ails it, the drive goes on. */
const COMPLAINT = /^(?:error|warning(?!: .*\.saved: )|remark(?=: busfree\.ini line)): (?:busfree\.ini line \d+: )?(.*)/;

/** Boots the firmware on a simulated bus. Close the simulation to let go of its files. */
export async function simulate(options: SimulationOptions & CardHooks): Promise<Simulation> {
  check("options", options, SIMULATION_OPTIONS);
  const simulation = await powerOn(options);
  if (options.drives) refuseComplaints(simulation);
  return simulation;
}

/** As `simulate`, whatever the firmware says of the drives. */
export async function powerOn(options: SimulationOptions & CardHooks): Promise<Simulation> {
  const { engine = "v8", observers = [], monitor, latencies } = options;
  const everyEdge = options.everyEdge || [...observers].some(({ burst }) => !burst);
  const source = cardFor(options);
  const watched = options.underScratch?.(source) ?? source;
  const scratch = options.scratch ? scratchCard(watched) : undefined;
  const card = scratch ? (options.overScratch?.(scratch) ?? scratch) : watched;
  return Simulation.boot({
    powerOn: (cable) => ENGINES[engine](cable, { ...options, card, everyEdge }),
    observers: [...observers],
    monitor: monitor === false ? undefined : new Monitor(failOn, isObject(monitor) ? monitor : {}),
    latencies,
    release: () => {
      if (source !== options.card) ("files" in source ? source.files : source.image).close();
    },
  });
}

/** A real card's owner reads the log. Drives that were asked for in so many words have to be as they were asked for. */
export function refuseComplaints(simulation: Simulation): void {
  const complaint = simulation.log.map((line) => COMPLAINT.exec(line)?.[1]).find(Boolean);
  if (!complaint) return;
  simulation.close();
  throw new InputError(inUsersWords(complaint));
}

/** A profile reaches the firmware as the setting Device, and an image lies in a folder that the user never made. */
export function inUsersWords(complaint: string): string {
  return complaint
    .replace(/^bad value (".*") for Device;/, "unknown profile $1;")
    .replace(/^(warning: )?id\d+(-\d)?\//, "$1");
}

function failOn(breach: Finding): never {
  throw new FailureError(`the monitor saw a breach ${describeFinding(breach)}`);
}

function cardFor({ drives, card, scratch }: SimulationOptions): Card {
  if (drives && card === undefined) return driveCard(drives, scratch);
  if (drives || card === undefined) throw new InputError("a simulation needs either drives or a card");
  if (typeof card !== "string") return card;
  return isFolder(card)
    ? { files: new FolderTree(card, { overlay: scratch }) }
    : { image: FileMedium.open(card, { unlocked: scratch }) };
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}
