// Debian's kernel, unpacked into build/. It is never installed, so the machine's own kernel and boot loader stay as they are.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const CACHE = fileURLToPath(new URL("../../build/guest", import.meta.url));
const WANTED = [
  "./boot/vmlinuz-*",
  ...[
    "drivers/scsi",
    "drivers/cdrom",
    "block",
    "crypto",
    "lib",
    "fs/ext4",
    "fs/jbd2",
    "fs/mbcache.ko*",
    "fs/isofs",
  ].map((part) => `./lib/modules/*/kernel/${part}`),
];

function download(folder, aptOptions) {
  const apt = (tool, ...args) =>
    execFileSync(tool, [...aptOptions, ...args], { cwd: folder, encoding: "utf8", stdio: "pipe" });
  if (aptOptions.length > 0) apt("apt-get", "update");
  const name = /Depends: (linux-image-\S+)/.exec(apt("apt-cache", "depends", "linux-image-amd64"))?.[1];
  if (!name) throw new Error("apt knows no linux-image-amd64");
  apt("apt-get", "download", name);
  return readdirSync(folder).find((file) => file.endsWith(".deb"));
}

/** The system's package lists may be missing or out of date. Lists of our own need no root. */
function downloadWithOwnLists(folder) {
  mkdirSync(join(folder, "lists/partial"), { recursive: true });
  return download(folder, ["-o", `Dir::State::Lists=${folder}/lists`, "-o", `Dir::Cache=${folder}`]);
}

function fetchInto(unpacked) {
  const folder = join(CACHE, "download");
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(join(folder, "root"), { recursive: true });
  let archive;
  try {
    archive = download(folder, []);
  } catch {
    archive = downloadWithOwnLists(folder);
  }
  const unpack = 'archive=$1; shift; dpkg-deb --fsys-tarfile "$archive" | tar -x -C root --wildcards "$@"';
  execFileSync("sh", ["-c", unpack, "sh", archive, ...WANTED], { cwd: folder });
  renameSync(join(folder, "root"), unpacked);
  rmSync(folder, { recursive: true });
}

/** Fetches about 70 MB the first time. */
export function debianKernel() {
  const unpacked = join(CACHE, "kernel");
  if (!existsSync(unpacked)) fetchInto(unpacked);
  return { image: join(unpacked, "boot", readdirSync(join(unpacked, "boot"))[0]), modules: join(unpacked, "lib") };
}
