import { Board, BOARD } from "../support/build";
import { Port } from "./port";
import { BoardPort } from "./rp2040/board-port";
import { SimPort } from "./sim/sim-port";

function makePort(): Port {
  if (BOARD == Board.Simulator) return new SimPort();
  else return new BoardPort();
}

export const port: Port = makePort();
