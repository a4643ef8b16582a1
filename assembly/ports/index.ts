import { Port } from "./port";
import { SimPort } from "./sim/sim-port";

export const port: Port = new SimPort();
