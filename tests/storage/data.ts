import assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratchPath, type TestCard, tool } from "../support/cards.js";

/** The same bytes for the same seed. */
export function noise(length: number, seed = 0) {
  const key = Buffer.alloc(16);
  key.writeUint32LE(seed);
  return createCipheriv("aes-128-ctr", key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

/** Gives whole numbers below a limit, the same for the same seed. */
export function dice(seed: number) {
  return (limit: number) => {
    seed = (seed + 0x9e3779b9) | 0;
    let mixed = Math.imul(seed ^ (seed >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  };
}

/** Says where they differ, rather than printing both. */
export function assertBytes(actual: Uint8Array | undefined, expected: Uint8Array, what = "content") {
  assert.equal(actual?.length, expected.length, `length of ${what}`);
  if (Buffer.compare(actual!, expected))
    assert.fail(`${what} differs at ${expected.findIndex((byte, at) => byte !== actual![at])}`);
}

/** Adds a file in at least `pieces` fragments. On FAT, mtools fills the holes that deleted files have left. */
export function addFragmented(card: TestCard, path: string, content: Buffer, clusterBytes: number, pieces: number) {
  const runClusters = Math.floor(content.length / clusterBytes / pieces);
  if (card.format === "exfat") return card.add(path, content, { runClusters });
  const folder = scratchPath("pad");
  mkdirSync(folder);
  const pads = Array.from({ length: 2 * pieces }, (_, i) => join(folder, `${i}.${i % 2 ? "KEP" : "DEL"}`));
  pads.forEach((pad, i) => writeFileSync(pad, Buffer.alloc(i % 2 ? 1 : runClusters * clusterBytes)));
  card.addFolder("pad");
  tool("mcopy", ["-i", card.path, ...pads, "::pad"]);
  tool("mdel", ["-i", card.path, "::pad/*.DEL"]);
  if (card.format === "fat32") forgetNextFree(card);
  return card.add(path, content);
}

function forgetNextFree(card: TestCard) {
  const medium = card.medium();
  medium.write(512 + 492, Uint8Array.of(2, 0, 0, 0));
  medium.close();
}
