// Runs the firmware and reads captures, away from the page's thread.
import type { BusObserver } from "../../../cable/observer.js";
import { blobSource } from "../../../analysis/captures/files/formats.js";
import { readBootLog } from "../../../analysis/boot-report.js";
import { memoryCard } from "../../../media/cards/memory-card.js";
import { bootWasm, nativeRuntime } from "../../../engines/wasm-engine.js";
import { InputError } from "../../../errors.js";
import { parseScript } from "../../../script/parser.js";
import { type CaseResult, playCase } from "../../../script/play-case.js";
import type { Case } from "../../../script/script.js";
import { Simulation } from "../../../simulation/simulation.js";
import type { Medium } from "../../../media/card.js";
import { analyseCapture, analyseCases } from "../../analyser.js";
import type { Trace } from "../../analysis.js";
import { fromBase64 } from "../common/base64.js";
import { mediumOver } from "../common/blob-medium.js";
import { serveJobs } from "../common/runner.js";
import { fileNameOf } from "./script-text.js";

declare const FIRMWARE_BASE64: string;

export type Job =
  | { readonly kind: "script"; readonly name: string; readonly script: string; readonly images: readonly File[] }
  | { readonly kind: "capture"; readonly file: File; readonly map: string };

const firmware = WebAssembly.compile(fromBase64(FIRMWARE_BASE64));

function mediumFor(path: string, images: readonly File[]): Medium {
  const name = fileNameOf(path);
  const file = images.find((each) => each.name === name);
  if (!file) throw new InputError(`the page cannot reach ${path}; give it ${name} with Open`);
  return mediumOver(name, file);
}

async function boot({ setup }: Case, observer: BusObserver, images: readonly File[]): Promise<Simulation> {
  if (setup.card) throw new InputError("the page cannot read a card; show this script with busfree view");
  const card = memoryCard(
    setup.drives.map((drive) => ({
      ...drive,
      image: typeof drive.image === "string" ? mediumFor(drive.image, images) : drive.image,
    })),
  );
  const runtime = nativeRuntime(await firmware);
  const options = { card, everyEdge: true, singleEndedCable: setup.singleEndedCable, sharedCable: setup.sharedCable };
  const simulation = await Simulation.boot({
    powerOn: (cable) => bootWasm(runtime, cable, options),
    observers: [observer],
  });
  const complaint = readBootLog(simulation.log).problems.find(({ severity }) => severity !== "note");
  if (complaint)
    throw new InputError(`${complaint.problem.replace(/^busfree\.ini line \d+: /, "")}; ${complaint.remedy}`);
  return simulation;
}

async function play(scriptCase: Case, observer: BusObserver, images: readonly File[]): Promise<CaseResult> {
  try {
    return await playCase(await boot(scriptCase, observer, images), scriptCase);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(`${scriptCase.file}:${scriptCase.setup.drives[0]?.line ?? scriptCase.line}: ${error.message}`);
  }
}

async function work(job: Job): Promise<Trace> {
  if (job.kind === "capture")
    return analyseCapture(blobSource(job.file.name, job.file), job.file.name, { map: job.map });
  const { name, script, images } = job;
  const { cases } = parseScript(script, name);
  return { name, script, analysis: await analyseCases(cases, (each, observer) => play(each, observer, images)) };
}

serveJobs(work, ({ analysis }) => [analysis!.times.buffer, analysis!.lines.buffer, analysis!.latches.buffer]);
