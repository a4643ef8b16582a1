// A drive may leave the bus to work on a command for hours. The simulation then runs in turns, between the other sessions.
import type { Simulation } from "../simulation/simulation.js";
import type { Batch } from "./batch.js";
import { PATIENCE_MS, TURN_MS } from "./limits.js";

/** A command that has outlasted its turn. */
interface Errand {
  readonly batch: Batch;
  readonly since: number;
  readonly afterwards: (() => void)[];
}

/** A logical unit has one errand at most, and takes no other command meanwhile. */
export class Errands {
  private readonly byUnit = new Map<string, Errand>();

  constructor(private readonly simulation: Simulation) {}

  get any(): boolean {
    return this.byUnit.size > 0;
  }

  occupy(id: number, lun: number | undefined): boolean {
    return this.any && this.byUnit.has(keyOf(id, lun));
  }

  /** Gives a command its first turn. */
  begin(id: number, lun: number, batch: Batch): void {
    this.runTurn(batch);
    if (!batch.isDone) this.byUnit.set(keyOf(id, lun), { batch, since: performance.now(), afterwards: [] });
  }

  /** Gives the unit's errand another turn, if it has one, and says what a command for that unit is to do. */
  advance(id: number, lun: number | undefined): "go" | "wait" | "busy" {
    const errand = this.any && this.byUnit.get(keyOf(id, lun));
    if (!errand) return "go";
    this.runTurn(errand.batch);
    if (!errand.batch.isDone) return performance.now() - errand.since < PATIENCE_MS ? "wait" : "busy";
    this.byUnit.delete(keyOf(id, lun));
    for (const action of errand.afterwards) action();
    return "go";
  }

  /** Calls `action` now, or once the unit's errand has ended. */
  whenFree(id: number, lun: number, action: () => void): void {
    const errand = this.byUnit.get(keyOf(id, lun));
    if (errand) errand.afterwards.push(action);
    else action();
  }

  private runTurn(batch: Batch): void {
    const end = performance.now() + TURN_MS;
    // An abort could overtake a command that is still in the adapter.
    this.simulation.runUntil(() => batch.isDone || (batch.isOut && performance.now() > end));
  }
}

function keyOf(id: number, lun: number | undefined): string {
  return `${id}:${lun}`;
}
