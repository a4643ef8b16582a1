// `busfree serve` as a process of its own.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";

export const COMMAND_LINE = fileURLToPath(new URL("../../build/host/cli/main.js", import.meta.url));

/** Starts on a free port, and resolves once it listens. It needs `npm run build`. */
export async function startServe(args: string[], env = {}, commandLine = COMMAND_LINE) {
  const child = spawn(process.execPath, [commandLine, "serve", "--port", "0", "--json", ...args], {
    env: { ...process.env, ...env },
  });
  let notes = "";
  child.stderr.on("data", (chunk) => (notes += chunk));
  const closed = once(child, "close");
  let output = "";
  for await (const chunk of child.stdout) {
    output += chunk;
    if (output.endsWith("\n}\n")) break;
  }
  if (!output) throw new Error(`serve ended with ${(await closed)[0]}: ${notes}`);
  const { port, units } = JSON.parse(output);
  return {
    port: port as number,
    pid: child.pid,
    units,
    url: (id = 0, lun = 0) => `iscsi://127.0.0.1:${port}/iqn.2026-12.local.busfree:id${id}/${lun}`,
    notes: () => notes,
    /** Gives the exit status. */
    async stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return (await closed)[0];
    },
  };
}
