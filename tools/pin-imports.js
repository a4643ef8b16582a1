// V8 loads and checks an imported name at each use, since its module might change it. It folds a module's own constants.
// None of ours changes an export, and none is in a circle, so the compiled host code copies its imports into constants.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** As tsc writes them. */
const NAMED = /^import \{(.*)\} from ("\.[^"]*");$/gm;
const WHOLE = /^import \* as (\w+) from ("\.[^"]*");$/gm;

/**
 * Every line keeps its number.
 * @param {string} source
 * @returns {string}
 */
function withPinnedImports(source) {
  return source
    .replace(WHOLE, (_, name, path) => `import * as ${name}$ from ${path}; const ${name} = { ...${name}$ };`)
    .replace(NAMED, (_, /** @type {string} */ list, path) => {
      const names = [...list.matchAll(/(\w+)(?: as (\w+))?/g)].map(([, theirs, ours = theirs]) => ({ theirs, ours }));
      const imports = names.map(({ theirs, ours }) => `${theirs} as ${ours}$`);
      return `import { ${imports.join(", ")} } from ${path};${names.map(({ ours }) => ` const ${ours} = ${ours}$;`).join("")}`;
    });
}

/**
 * @param {string} folder
 * @returns {void}
 */
export function pinImportsIn(folder) {
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    const path = join(folder, name);
    if (name.endsWith(".js")) writeFileSync(path, withPinnedImports(readFileSync(path, "utf8")));
  }
}
