import { Presets, SingleBar } from "cli-progress";

const MEBIBYTE = 2 ** 20;
/** A transfer that is shorter than this is over before a bar could be read. */
const LONG_TRANSFER = 8 * MEBIBYTE;
const LOG_INTERVAL_MS = 5000;

export function describeSize(bytes: number): string {
  return bytes < MEBIBYTE ? `${bytes} bytes` : `${(bytes / MEBIBYTE).toFixed(1)} MiB`;
}

/** A bar on standard error. Where that is no terminal, it prints a line now and then. */
export class Progress {
  private readonly bar: SingleBar | undefined;

  constructor(verb: string, total: number, quiet: boolean) {
    if (quiet || total < LONG_TRANSFER) return;
    this.bar = new SingleBar(
      {
        format: `${verb} {bar} {percentage}%  {value} of {total}  {eta_formatted} left`,
        formatValue: (value, _options, kind) =>
          kind === "value" || kind === "total" ? describeSize(value) : `${value}`,
        barsize: 28,
        noTTYOutput: true,
        notTTYSchedule: LOG_INTERVAL_MS,
        // Wrapping would otherwise be turned off, and stay off if the process were killed.
        linewrap: true,
      },
      Presets.shades_classic,
    );
    this.bar.start(total, 0);
  }

  show(done: number): void {
    this.bar?.update(done);
  }

  stop(): void {
    this.bar?.stop();
  }
}
