import { port } from "./ports";
import { heapSeal } from "./support/heap";
import { Sense } from "./target/sense";
import { Targets } from "./target/target";

const targets = new Targets();

export function boot(): void {
  port.start();
  targets.reset(Sense.PowerOn);
  heapSeal();
}

export function poll(): void {
  port.idle(100_000);
}
