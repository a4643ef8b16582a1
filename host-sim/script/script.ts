// A bus script once it has been read. docs/bus-scripts.md has the format.
import type { DriveFault } from "../cable/drive-fault.js";
import type { PhaseName } from "../cable/lines.js";
import type { DriveSpec } from "../media/cards/drive-card.js";
import type { EarlierState } from "../media/cards/earlier-state.js";
import type { Ability } from "../engines/engine.js";
import type { Selection } from "../initiator/host.js";
import type { BytePattern } from "./byte-pattern.js";

export const SCRIPT_VERSION = 1;

export interface Statement {
  readonly line: number;
  /** As it was written, less its comment. */
  readonly text: string;
}

export interface Script {
  readonly file: string;
  readonly cases: readonly Case[];
}

export interface Case {
  readonly name: string;
  readonly file: string;
  readonly line: number;
  readonly setup: Setup;
  readonly steps: readonly Step[];
  /** The `before` lines of the whole script, if it has any. Those below the case's own line hold for it. */
  readonly before?: readonly BeforeLine[];
}

export type BeforeLine = EarlierState & { readonly line: number };

/** What is on the cable at power-on. Paths are as the script has them. */
export interface Setup {
  drives: (DriveSpec & { readonly line?: number })[];
  card?: string;
  needs: Ability[];
  singleEndedCable: boolean;
  sharedCable?: boolean;
  /** Writes stay in memory. */
  scratch: boolean;
}

export interface SelectStep extends Statement {
  readonly kind: "select";
  readonly initiator: number;
  readonly selection: Selection;
  readonly arbitrate: boolean;
  noAnswer?: Statement;
}

export interface ReselectStep extends Statement {
  readonly kind: "reselect";
  readonly target: number;
  readonly initiator: number;
  readonly attention: boolean;
  noAnswer?: Statement;
}

export interface TransferStep extends Statement {
  readonly kind: "transfer";
  readonly phase: PhaseName;
  readonly bytes: BytePattern;
}

export type ScamLine = Statement &
  ({ readonly cycles: readonly (readonly [sent: number, seen: number])[] } | { readonly read: BytePattern });

export interface ScamStep extends Statement {
  readonly kind: "scam";
  readonly byTarget: boolean;
  /** Undefined if no initiator takes part. */
  readonly initiator: number | undefined;
  readonly lines: ScamLine[];
}

export interface FaultOrder {
  readonly id: number;
  readonly lun: number;
  readonly fault: DriveFault;
  /** The fault has a `map` once this has been read. */
  readonly mapFile?: string;
}

export interface HealOrder {
  readonly id: number;
  readonly lun: number;
  readonly number?: number;
}

export type DriveStep = Statement &
  (({ readonly kind: "fault" } & FaultOrder) | ({ readonly kind: "heal" } & HealOrder));

export type Step =
  | DriveStep
  | SelectStep
  | ReselectStep
  | TransferStep
  | ScamStep
  | (Statement & { readonly kind: "arbitrate"; readonly initiator: number })
  | (Statement & { readonly kind: "wait" | "quiet"; readonly duration: number })
  | (Statement & { readonly kind: "bus-free" | "reset" | "power-cycle" });
