// `npm run test:unit`: the as-pect specs. Arguments keep only the files whose path contains one of them.
// Compiling costs far more than running, so all specs become one module, and the firmware is compiled once.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { install, root, run } from "../tools/steps.js";
import { filesEndingIn } from "./support/files.js";

const ENTRY = "build/specs.ts";
const filters = process.argv.slice(2);
const specs = filesEndingIn(".spec.ts", filters);

if (specs.length === 0) {
  console.error(`no spec has ${filters.join(" or ")} in its path`);
  process.exit(1);
}
install();
mkdirSync(join(root, "build"), { recursive: true });
writeFileSync(join(root, ENTRY), specs.map((path) => `import "../${path.replace(/\.ts$/, "")}";\n`).join(""));
run(process.execPath, [
  "node_modules/@as-pect/cli/bin/asp.js",
  ...["--config", "tests/assembly/as-pect.config.js", "--as-config", "tests/assembly/as-pect.asconfig.json"],
  ...["--no-logo", "--summary", ENTRY],
]);
