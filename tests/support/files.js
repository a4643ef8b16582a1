import { readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { root } from "../../tools/steps.js";

/** The files under tests/ whose path has this ending, and contains one of `parts` if there are any. */
export function filesEndingIn(ending, parts) {
  return readdirSync(join(root, "tests"), { recursive: true })
    .map((name) => `tests/${name.replaceAll(sep, "/")}`)
    .filter((path) => path.endsWith(ending) && (parts.length === 0 || parts.some((part) => path.includes(part))))
    .sort();
}
