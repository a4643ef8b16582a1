// A short set of scripts on every other circuit with an RP2040, and every other image. A soak plays all on all.
import { describe } from "node:test";
import { CIRCUITS, engineOf } from "../../../support/board.js";
import { needs } from "../../../support/packages.js";
import { describeScriptsOnBoard, scriptNames } from "../../../support/scripts.js";

const SHORT_SET = /(bus\/parity|old-hosts\/old-hosts|media\/cdrom)\.bus$/;
const names = scriptNames().filter((name) => process.env.SOAK || SHORT_SET.test(name));

const WITH_RP2350 = ["bluescsi-v2-pico2:centronics:a4", "zuluscsi-blaster"];
const others = CIRCUITS.slice(1).filter((board) => process.env.SOAK || engineOf(board) === "rp2040");

/** That board takes a time-out for a reset, which leaves no sense data. boards.fuzz.test.ts has the case for it. */
const differs = (board, { name }) => board.endsWith(":powerbook-2023.10a") && name.endsWith("after HostTimeout");

describe("the shipped UF2s", needs("board"), () => {
  for (const board of [...others, ...WITH_RP2350]) describeScriptsOnBoard(board, names, (each) => differs(board, each));
});
