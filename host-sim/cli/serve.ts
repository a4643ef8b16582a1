import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { setFlagsFromString } from "node:v8";
import { isMainThread } from "node:worker_threads";
import { type Command, Option } from "commander";
import { type DriveReport, readBootLog } from "../analysis/boot-report.js";
import { InputError } from "../errors.js";
import type { ChapAccount } from "../iscsi/chap.js";
import { checkedAddress, Gateway, type GatewayOptions } from "../iscsi/gateway.js";
import { holderFiles, type HolderPlace } from "../iscsi/holder-file.js";
import { hostInUrl } from "../iscsi/session.js";
import type { Setup } from "../script/script.js";
import { emptySetup } from "../script/setup-lines.js";
import { type CardHooks, isFolder, simulate } from "../simulation/power-on.js";
import type { Simulation } from "../simulation/simulation.js";
import { ReadAhead } from "../media/cards/read-ahead.js";
import { fileError } from "../media/host/file-error.js";
import { printWarnings } from "./drive.js";
import { type FaultFlags, giveFaults, mapFilesOf, withFaultOptions } from "./faults.js";
import { type EngineFlags, printJson, runOptionsOf, wholeNumber } from "./options.js";
import { withDriveOptions, withEngineOptions, withJsonOption } from "./options.js";
import { type RecordingFlags, withRecording, withRecordingOptions } from "./recording.js";
import { type MediaFlags, mediaToServe } from "./served-media.js";
import { onStop, runInThread } from "./stoppable.js";

interface Flags extends MediaFlags, EngineFlags, RecordingFlags, FaultFlags {
  readonly host: string;
  readonly port: number;
  readonly chapUser?: string;
  readonly chapSecretFile?: string;
  readonly allowUnauthenticated?: boolean;
  readonly json?: boolean;
}

const ISCSI_PORT = 3260;
const SECRET_VARIABLE = "BUSFREE_CHAP_SECRET";
/** RFC 7143 asks for 96 bits on a connection that is not encrypted. */
const MIN_SECRET_BYTES = 12;

export function addServe(program: Command): void {
  const command = program
    .command("serve")
    .description("offer drives to iSCSI initiators; every command crosses the simulated bus")
    .argument("<image-or-card...>", "disk, CD or tape images, or one card: a folder or a card image")
    .option("--port <number>", "the TCP port; 0 picks a free one", wholeNumber(0, 65535), ISCSI_PORT)
    .option("--host <address>", "the address to listen on", "127.0.0.1")
    .option("--chap-user <name>", `require CHAP, with the secret in ${SECRET_VARIABLE} or --chap-secret-file`)
    .option("--chap-secret-file <file>", "a file whose first line is the CHAP secret")
    .option("--allow-unauthenticated", "listen beyond loopback without CHAP")
    .option("--read-only", "write-protect the images")
    .addOption(new Option("--card", "the file is a card image").conflicts("image"))
    .option("--image", "the file is a disk image, even if it looks like a card")
    .action(serve);
  withFaultOptions(withDriveOptions(command));
  withJsonOption(withRecordingOptions(withEngineOptions(command)));
}

async function serve(paths: string[], flags: Flags): Promise<void> {
  if (isMainThread) {
    // Now and then V8 takes a command's objects for long-lived, and collecting them then costs a quarter of the time.
    setFlagsFromString("--no-allocation-site-pretenuring");
    return runInThread();
  }
  const { host, port, allowUnauthenticated } = flags;
  const readAhead = new ReadAhead();
  const options = { host, port, allowUnauthenticated, readAhead, chap: chapAccountOf(flags), note: console.error };
  checkedAddress(options);
  const media = await mediaToServe(paths, flags);
  const drives = (media.drives ?? []).map((drive, at) => ({ ...drive, image: resolve(paths[at]) }));
  const setup = { ...emptySetup(), drives, card: media.drives ? undefined : resolve(paths[0]), sharedCable: true };
  await withRecording(flags, [...paths, flags.chapSecretFile, ...mapFilesOf(flags)], async (recording) => {
    // A trace watches the card in its place.
    const hooks: CardHooks = { underScratch: (card) => readAhead.watch(card) };
    const recorded = recording.add("serve", setup, runOptionsOf(flags));
    const simulation = await simulate({ ...hooks, ...recorded, ...media, sharedCable: true });
    try {
      await serveUntilStopped(simulation, setup, options, flags);
    } finally {
      simulation.close();
    }
  });
}

async function serveUntilStopped(
  simulation: Simulation,
  setup: Setup,
  options: GatewayOptions,
  flags: Flags,
): Promise<void> {
  printWarnings(simulation);
  const { drives } = readBootLog(simulation.log);
  const gateway = new Gateway(simulation, drives, {
    ...options,
    holdersOf: (id) =>
      holderFiles(drives.filter((drive) => drive.id === id).map((drive) => holderPlaceOf(drive, setup))),
  });
  // Only now, so that the gateway's own scan of the bus does not meet them.
  giveFaults(simulation, flags);
  const { address, port } = await gateway.listen();
  onStop(() => gateway.stop());

  const portal = `${hostInUrl(address)}:${port}`;
  const units = gateway.targets.flatMap(({ id, name }) =>
    drives
      .filter((drive) => drive.id === id)
      .map(({ lun, profile, image }) => ({ url: `iscsi://${portal}/${name}/${lun}`, id, lun, profile, image })),
  );
  if (flags.json) printJson({ address, port, units });
  else
    console.log(
      [`listening on ${portal}`, ...units.map(({ url, profile, image }) => `${url}  ${profile}  ${image}`)].join("\n"),
    );
  await gateway.stopped;
}

/** On a card that is a folder, the file is hidden from the firmware. */
function holderPlaceOf({ id, lun, image }: DriveReport, { card, drives }: Setup): HolderPlace {
  if (card) return { file: isFolder(card) ? join(card, ".busfree.initiators") : `${card}.initiators`, image };
  const own = drives.find((drive) => drive.id === id && drive.lun === lun) ?? drives[0];
  return { file: `${own.image}.initiators`, image: "" };
}

/** The secret is never an argument, which other users of the machine could read. */
function chapAccountOf({ chapUser: user, chapSecretFile: file }: Flags): ChapAccount | undefined {
  if (user === undefined) {
    if (file) throw new InputError("--chap-secret-file needs --chap-user");
    return undefined;
  }
  const secret = file ? firstLineOf(file) : process.env[SECRET_VARIABLE];
  if (!secret) throw new InputError(`--chap-user needs a secret, in ${SECRET_VARIABLE} or --chap-secret-file`);
  if (Buffer.byteLength(secret) < MIN_SECRET_BYTES) {
    throw new InputError(`the CHAP secret must have at least ${MIN_SECRET_BYTES} characters`);
  }
  return { user, secret };
}

function firstLineOf(file: string): string {
  try {
    return new TextDecoder().decode(readFileSync(file)).split(/\r|\n/)[0];
  } catch (error) {
    throw fileError("read", file, error);
  }
}
