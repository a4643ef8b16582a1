import { FullPort } from "./port";
import { SIMULATED } from "../support/build";
import { BoardPort } from "./pico/board-port";
import { SimPort } from "./sim/sim-port";

/** It has the type of the one branch that is compiled, so no call on it is virtual. Specs define a TestPort. */
export const port = isDefined(TestPort) ? new TestPort() : SIMULATED ? new SimPort() : new BoardPort();

/** Only behind FULL_BUS. */
export function fullPort(): FullPort {
  return changetype<FullPort>(port);
}
