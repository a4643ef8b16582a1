import { describe } from "node:test";
import { needs } from "../../../support/packages.js";
import { describeScriptsOnBoard } from "../../../support/scripts.js";

describe("the shipped UF2s", needs("board"), () => {
  for (const board of ["zuluscsi-pico", "zuluscsi-pico2"]) describeScriptsOnBoard(board);
});
