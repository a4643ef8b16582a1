import { execFileSync } from "node:child_process";
import { chmodSync, cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const MODULES = ["sym53c8xx", "sd_mod", "st", "sr_mod", "isofs", "crc32c_generic", "ext4"];
/** Busybox has both, but its tar does not write in blocks, and its mt knows less. */
const PROGRAMS = { tar: "/bin/tar", mt: "/bin/mt-st" };

function copy(from, to) {
  mkdirSync(dirname(to), { recursive: true });
  cpSync(from, to, { dereference: true, recursive: true });
}

function addModules(root, folder) {
  const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) => path.endsWith(".ko"));
  const named = new Map(paths.map((path) => [basename(path, ".ko").replaceAll("-", "_"), join(folder, path)]));
  const added = new Set();
  const add = (name) => {
    const path = named.get(name.replaceAll("-", "_"));
    if (!path || added.has(path)) return;
    /\0depends=([^\0]*)/.exec(readFileSync(path, "latin1"))?.[1].split(",").forEach(add);
    // The guest loads them in the order of their names.
    copy(path, join(root, "modules", `${String(added.size).padStart(2, "0")}-${name}.ko`));
    added.add(path);
  };
  MODULES.forEach(add);
}

function addPrograms(root) {
  copy("/bin/busybox", join(root, "bin/busybox"));
  symlinkSync("busybox", join(root, "bin/sh"));
  for (const [name, path] of Object.entries(PROGRAMS)) {
    copy(path, join(root, "opt", name));
    const libraries = execFileSync("ldd", [path], { encoding: "utf8" }).match(/\/\S+/g);
    for (const library of libraries) copy(library, join(root, library));
  }
}

/** Builds the guest's root in `folder`, with `payload` at /payload, and gives the path of the archive. */
export function buildInitramfs(folder, modules, payload) {
  const root = join(folder, "root");
  addModules(root, modules);
  addPrograms(root);
  copy(payload, join(root, "payload"));
  copy(fileURLToPath(new URL("init.sh", import.meta.url)), join(root, "init"));
  chmodSync(join(root, "init"), 0o755);
  execFileSync("sh", ["-c", "find . | cpio --quiet -o -H newc > ../initramfs"], { cwd: root });
  return join(folder, "initramfs");
}
