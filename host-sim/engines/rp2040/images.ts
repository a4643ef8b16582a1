// The firmware images that are shipped.
import { existsSync, readFileSync } from "node:fs";
import { InputError } from "../../errors.js";
import { projectPath } from "../built-files.js";
import { Symbols } from "./symbols.js";
import { flashImageOf } from "./uf2.js";

export const BOARDS = ["zuluscsi-pico", "bluescsi-v2"] as const;
export type Board = (typeof BOARDS)[number];

export interface Image {
  readonly flash: Uint8Array;
  readonly symbols: Symbols;
}

const loaded = new Map<string, Image>();

export function boardNamed(name: string): Board {
  const board = BOARDS.find((board) => board === name);
  if (!board) throw new InputError(`there is no board "${name}"; the boards are ${BOARDS.join(" and ")}`);
  return board;
}

/** The path of a board's UF2 file, which exists. */
export function uf2Of(board: Board): string {
  const path = projectPath(`build/board/busfree-${board}.uf2`);
  if (existsSync(path)) return path;
  throw new InputError(
    `the image for ${board} has not been built. Install the ARM compiler arm-none-eabi-gcc ` +
      `(on Debian or Ubuntu: sudo apt install gcc-arm-none-eabi), then run "npm run build:board" in busfree's sources`,
  );
}

/** A UF2 file, with the symbols of the ELF file beside it if there is one. */
export function loadImage(uf2: string): Image {
  const elf = uf2.replace(/\.uf2$/, ".elf");
  const image = loaded.get(uf2) ?? {
    flash: flashImageOf(readFileSync(uf2), uf2),
    symbols: new Symbols(existsSync(elf) ? readFileSync(elf) : undefined),
  };
  loaded.set(uf2, image);
  return image;
}
