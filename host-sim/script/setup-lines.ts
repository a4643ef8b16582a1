// The lines that say what is on the cable: reading them, and writing them for a trace.
import type { DriveSpec } from "../media/cards/drive-card.js";
import type { Ability } from "../engines/engine.js";
import { ALL_ABILITIES } from "../engines/wasm-engine.js";
import { InputError } from "../errors.js";
import { holdsLines } from "./holds-lines.js";
import { SCRIPT_VERSION, type Setup, type Statement } from "./script.js";
import { expectNoMore, keyAndValue, parseId, parseNumber, quote } from "./words.js";

const LAST_LUN = 7;

export function emptySetup(): Setup {
  return { drives: [], needs: [], singleEndedCable: false, scratch: false };
}

type SetupLine = (setup: Setup, words: readonly string[], statement: Statement) => void;

export const SETUP_LINES: Readonly<Record<string, SetupLine>> = {
  VERSION(_setup, words) {
    if (words.join(" ") === String(SCRIPT_VERSION)) return;
    throw new InputError(`this busfree reads scripts of version ${SCRIPT_VERSION}, not "${words.join(" ")}"`);
  },
  DEVICE(setup, words, { line }) {
    // A program may put its own device lines above a trace.
    const yields = words.length > 2 && words.at(-1)?.toLowerCase() === "default";
    const drive = parseDrive(yields ? words.slice(0, -1) : words);
    if (yields && hasPlaceOf(drive, setup)) return;
    if (hasPlaceOf(drive, setup)) {
      throw new InputError(`there is a device with ID ${drive.id} and LUN ${drive.lun ?? 0} already`);
    }
    setup.drives.push({ ...drive, line });
  },
  CARD(setup, words) {
    if (!words[0]) throw new InputError("card needs the path of a folder or a card image");
    expectNoMore(words, 1);
    setup.card = words[0];
  },
  CABLE(setup, words) {
    const kind = words.join(" ").toLowerCase();
    if (kind === "single-ended") setup.singleEndedCable = true;
    else if (kind === "shared") setup.sharedCable = true;
    else throw new InputError('the cable lines are "cable single-ended" and "cable shared"');
  },
  SCRATCH(setup, words) {
    expectNoMore(words, 0);
    setup.scratch = true;
  },
  NEEDS(setup, words) {
    const abilities = words.map((word) => word.toLowerCase()) as Ability[];
    const unknown = abilities.find((ability) => !ALL_ABILITIES.has(ability));
    if (unknown !== undefined || !abilities.length) {
      throw new InputError(`needs takes ${[...ALL_ABILITIES].join(", ")}${unknown ? `, not "${unknown}"` : ""}`);
    }
    setup.needs.push(...abilities);
  },
};

function hasPlaceOf({ id, lun = 0 }: DriveSpec, { drives }: Setup): boolean {
  return drives.some((drive) => drive.id === id && (drive.lun ?? 0) === lun);
}

function parseDrive([idWord, profile, ...options]: readonly string[]): DriveSpec {
  const id = parseId(idWord, "a device's ID");
  if (!profile || profile.includes("=")) throw new InputError("a device needs a profile after its ID, such as generic");
  const settings = new Map<string, string>();
  const own: { lun?: number; blocks?: number; image?: string; readOnly?: boolean } = {};
  for (const word of options) {
    const [key, value] = keyAndValue(word);
    const name = key.toLowerCase();
    if (name === "read-only" && value === undefined) own.readOnly = true;
    else if (!key || value === undefined) throw new InputError(`"${word}" is not a setting; write it as Key=Value`);
    else if (name === "lun") own.lun = parseNumber(value, "lun", 0, LAST_LUN);
    else if (name === "blocks") own.blocks = parseNumber(value, "blocks", 1, 2 ** 40);
    else if (name === "image") own.image = value;
    else settings.set(key, value);
  }
  if (own.image === "") throw new InputError("image= needs a path");
  return { id, profile, ...own, settings: Object.fromEntries(settings) };
}

/** The setup of a case: its own lines, over those above the first case. */
export function overlay(common: Setup, own: Setup): Setup {
  const kept = own.card ? [] : common.drives.filter((drive) => !hasPlaceOf(drive, own));
  return {
    drives: [...kept, ...own.drives],
    card: own.card ?? (own.drives.length ? undefined : common.card),
    needs: [...common.needs, ...own.needs],
    singleEndedCable: common.singleEndedCable || own.singleEndedCable,
    ...((common.sharedCable || own.sharedCable) && { sharedCable: true }),
    scratch: common.scratch || own.scratch,
  };
}

export function formatSetup({ drives, card, needs, singleEndedCable, sharedCable, scratch }: Setup): string[] {
  return [
    needs.length && `needs ${needs.join(" ")}`,
    ...drives.flatMap((drive) => [formatDrive(drive), ...holdsLines(drive, drive.holds ?? [])]),
    card && `card ${quote(card)}`,
    singleEndedCable && "cable single-ended",
    sharedCable && "cable shared",
    scratch && "scratch",
  ].filter((line) => typeof line === "string");
}

function formatDrive({ id, profile, lun, blocks, image, readOnly, settings }: DriveSpec): string {
  const options = Object.entries({ lun, blocks, image, ...settings }).filter(
    ([, value]) => (value ?? undefined) !== undefined,
  );
  const words = options.map(([key, value]) => `${key}=${quote(String(value))}`);
  return ["device", id, quote(profile), ...words, ...(readOnly ? ["read-only"] : [])].join(" ");
}
