import type { CableFault, Disturbance } from "../cable/noise.js";
import type { Card } from "../media/card.js";
import type { DriveFaults } from "./drive-faults.js";

export type Ability = "reselect" | "wide" | "dt" | "scam";

/** The firmware, booted and ready to be selected. */
export interface Engine {
  readonly abilities: ReadonlySet<Ability>;
  /** What the firmware has logged, a line each. */
  readonly log: readonly string[];
  /** Runs the firmware a little: one pass of its loop, or a slice of emulated time. Time always moves on. */
  step(): void;
  /** From inside `step`: makes it return now, even in a connection. The next step goes on from there. */
  pause?(): void;
  /** Pulls the card, which stays open, and puts `card` in if there is one. */
  changeCard?(card: Card | undefined): void;
  /** Only an engine that models its receivers has this. */
  inject?(fault: CableFault): Disturbance;
  /** Makes the firmware meet these. A board has no place for them. */
  heed?(faults: DriveFaults): void;
  /** How many eject buttons it has, if more than two. */
  readonly buttons?: number;
  /** Holds down these buttons, a bit each, and lets the others up. */
  holdButtons(buttons: number): void;
  /** Cuts the power. The card stays open. */
  close(): void;
}

export interface EngineOptions {
  readonly card: Card;
  /** For the engines rp2040 and rp2350: `NAME` or `NAME:VARIANT`. */
  readonly board?: string;
  /** Runs the build with assertions and bounds checks. */
  readonly checked?: boolean;
  /** Runs the build that `Simulation.advance` can stop inside a connection. An emulated board needs none. */
  readonly stepwise?: boolean;
  /** Turns the burst device off. */
  readonly everyEdge?: boolean;
  /** What DIFFSENS shows. */
  readonly singleEndedCable?: boolean;
  /** Drives finish long work off the bus, where they may disconnect. */
  readonly sharedCable?: boolean;
}
