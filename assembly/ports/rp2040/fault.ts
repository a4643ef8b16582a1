// The board build's second entry file.
import { releasePinsAndRestart } from "./chip/watchdog";

/** The start-up code calls this after a trap or a processor fault. */
export function fault(): void {
  releasePinsAndRestart();
}
