import { execFile } from "node:child_process";

const MINUTES = 60_000;

/** Options that put a drive of `busfree serve` on the guest's bus. scsi-block and scsi-generic pass commands through. */
export function attach(url, id, device, extra = "") {
  return [
    ...["-drive", `file=${url},if=none,id=drive${id},format=raw`],
    ...["-device", `${device},drive=drive${id},scsi-id=${id}${extra}`],
  ];
}

/** Runs a PC with one SCSI adapter and no network until it turns itself off, and gives all that it printed. */
export function runQemu(adapter, options) {
  const machine = ["-nodefaults", "-nic", "none", "-display", "none", "-no-reboot", "-m", "256", "-device", adapter];
  return new Promise((resolve) => {
    const child = execFile(
      "qemu-system-x86_64",
      [...machine, ...options],
      { timeout: 10 * MINUTES },
      (_, out, errors) => resolve(out + errors),
    );
    child.stdin.end();
  });
}
