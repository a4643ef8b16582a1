// The simulator's build of the firmware as an engine, on any Wasm runtime.
import { BUSY_LINES } from "../cable/lines.js";
import type { Cable } from "../cable/cable.js";
import { FailureError } from "../errors.js";
import type { Card } from "../media/card.js";
import type { Ability, Engine, EngineOptions } from "./engine.js";
import { RegisterMap } from "./register-map.js";

/** An instance of the firmware. What a register access throws must come out of `boot` or `poll`. */
export interface Firmware {
  readonly memory: Uint8Array;
  /** Whether `poll` returns when the registers are `pausing`, and goes on from there the next time. */
  readonly pauses?: boolean;
  boot(): void;
  poll(): void;
  /** Frees what the runtime holds outside the JavaScript heap. */
  close?(): void;
}

/** Makes an instance whose two imports go to `registers`. */
export type Runtime = (registers: RegisterMap) => Firmware | Promise<Firmware>;

export const ALL_ABILITIES: ReadonlySet<Ability> = new Set(["reselect", "wide", "dt", "scam"]);
/** What a pass of the loop takes if it waits for nothing, in nanoseconds. */
const SHORTEST_PASS = 10;
/**
 * An idle firmware wakes 20 times a second. Once nothing has happened for a minute, it oversleeps by this part of the
 * quiet time: its timers are then that much late, and a month takes some thousand passes.
 */
const OVERSLEEP = 1 / 1000;
const QUIET_BEFORE_OVERSLEEP = 60e9;

export async function bootWasm(runtime: Runtime, cable: Cable, options: EngineOptions): Promise<Engine> {
  const registers: RegisterMap = new RegisterMap(cable, options, () => firmware.memory);
  const firmware = await runtime(registers);
  firmware.boot();
  registers.storage.booted = true;
  let handledAt = cable.now;
  return {
    abilities: ALL_ABILITIES,
    log: registers.log,
    step(): void {
      const before = cable.now;
      const quiet = before - Math.max(cable.freeSince, handledAt);
      if (quiet > QUIET_BEFORE_OVERSLEEP && !(cable.lines & BUSY_LINES))
        cable.now = Math.min(cable.nextEvent, before + quiet * OVERSLEEP);
      registers.pausing = false;
      firmware.poll();
      if (cable.now === before && !registers.pausing)
        cable.advanceTo(Math.min(cable.nextEvent, before + SHORTEST_PASS));
    },
    pause: firmware.pauses ? () => void (registers.pausing = true) : undefined,
    changeCard(card: Card | undefined): void {
      handledAt = cable.now;
      registers.storage.changeCard(card);
    },
    heed: (faults) => void (registers.faults = faults),
    holdButtons(buttons: number): void {
      handledAt = cable.now;
      registers.buttons = buttons;
    },
    close: () => firmware.close?.(),
  };
}

/** The runtime of the JavaScript engine itself: V8 under Node, or a browser's. */
export function nativeRuntime(module: WebAssembly.Module): Runtime {
  return async (registers) => {
    const mmio = { read32: registers.read32, write32: registers.write32 };
    const { exports } = await WebAssembly.instantiate(module, { mmio });
    return {
      memory: new Uint8Array((exports.memory as WebAssembly.Memory).buffer),
      boot: reportingTraps(exports.boot as () => void),
      poll: reportingTraps(exports.poll as () => void),
    };
  };
}

/** A trap is a failed check of the firmware. The build with assertions has the names of its functions. */
export function reportingTraps(entry: () => void): () => void {
  return () => {
    try {
      entry();
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError)) throw error;
      const callers = [...(error.stack ?? "").matchAll(/at (\S+) \(wasm:/g)].map(([, name]) => `, in ${name}`);
      throw new FailureError(`the firmware trapped: ${error.message}${callers.join("")}`, { cause: error });
    }
  };
}
