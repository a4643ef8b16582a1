import { port } from "../ports";
import { Slot, slot } from "../ports/sim/storage-device";
import { Board, BOARD } from "../support/build";
import { log } from "../support/log";
import { HostVolume } from "./host-volume";
import { Volume } from "./volume";

/** Only at boot, once the card has started. Null, with a line in the log, if there is no card or no file system. */
export function mount(): Volume | null {
  const card = port.card();
  if (BOARD == Board.Simulator) {
    card.poll();
    if (slot() == Slot.Files) return new HostVolume();
  }
  log.write(log.error().add(card.sectors ? "the card has no FAT16, FAT32 or exFAT file system" : "there is no card"));
  return null;
}
