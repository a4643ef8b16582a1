import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, describe, it } from "node:test";
import ts from "typescript";
import { projectPath } from "../../../host-sim/built-files.js";
import * as api from "../../../host-sim/index.js";
import { contentOf } from "../../../host-sim/media/memory-medium.js";
import { assertBytes, noise } from "../../support/bytes.js";
import { inquiry, TEST_UNIT_READY } from "../../support/simulator.js";

const { InputError, MemoryMedium, readCdb, simulate, Status, writeCdb } = api;
const OLD = noise(8 * 512, 1);
const image = MemoryMedium.from(OLD);
const DRIVE = { id: 0, profile: "generic", blocks: 8 };
const simulation = await simulate({ drives: [{ ...DRIVE, image }] });
const host = simulation.host();
const port = simulation.attach(6);
after(() => simulation.close());

const nothing = () => {};
const bytes = new Uint8Array(4);
const EDGE = { time: 0, lines: 0, driver: 7, driven: 0 };
const BURST = { start: 0, end: 1, bytes };
const LATENCIES = { response: 20, ackLag: 0 };
const COMMAND = {
  ...{ target: 0, lun: 0, cdb: writeCdb(0, 1), dataOut: new Uint8Array(512), dataIn: { length: 4, write: nothing } },
  ...{ tag: "simple", disconnect: true, autosense: true, identify: true, exactLength: true, resetIfShort: true },
  ...{ timeout: 1e9, selectionTimeout: 1e9, onDone: nothing },
};
const MANAGEMENT = { function: "abort", target: 0, lun: 0, onDone: nothing };
const RUN = { engine: "v8", board: "zuluscsi-pico", checked: false, everyEdge: false, stepwise: false, monitor: true };
const OBSERVERS = [{ edge: nothing, burst: nothing, finish: nothing }];
const FAULT_EVENT = { time: 0, event: { what: "set", id: 0, lun: 0, number: 1, fault: { kind: "busy" } } };
const SETUP = { drives: [DRIVE], needs: ["wide"] };

/** For each function, constructor and method that takes anything: its arguments by name, with values that are right. */
const RIGHT = {
  readCdb: { block: 0, count: 1 },
  writeCdb: { block: 0, count: 1 },
  parseScript: { source: "device 0 generic\nRESET", file: "a.bus" },
  readScript: { file: projectPath("tests/scripts/bus/parity.bus") },
  runCase: { scriptCase: { setup: SETUP, steps: [{ kind: "reset" }] }, options: RUN },
  describeResult: { result: { name: "a", outcome: "passed" } },
  simulate: {
    options: {
      ...{
        ...RUN,
        observers: OBSERVERS,
        latencies: LATENCIES,
        scratch: false,
        singleEndedCable: false,
        sharedCable: false,
      },
      drives: [{ ...DRIVE, lun: 0, image: { size: 512, read: nothing }, readOnly: true, settings: { Vendor: "A" } }],
    },
  },
  describeCdb: { bytes: [0], deviceType: 0 },
  describeInquiry: { bytes: [0] },
  describeMessage: { bytes: [0] },
  describeSense: { bytes: [0] },
  parseSense: { bytes: [0] },
  describeStatus: { status: 0 },
  describeFinding: { finding: { time: 0, rule: "stall", message: "a" } },
  MemoryMedium: { size: 0 },
  "MemoryMedium.from": { content: bytes },
  "MemoryMedium.over": { base: { size: 4, read: nothing } },
  "MemoryMedium.read": { offset: 0, into: bytes },
  "MemoryMedium.write": { offset: 0, from: bytes },
  "MemoryMedium.truncate": { size: 0 },
  "MemoryMedium.discard": { offset: 0, length: 0 },
  Monitor: { onBreach: nothing, options: { failOn: "target", waive: ["stall"], stallLimit: 1, slack: 1 } },
  "Monitor.edge": EDGE,
  "Monitor.burst": BURST,
  "Monitor.driveFault": FAULT_EVENT,
  "Monitor.finish": { time: 0 },
  ScriptRecorder: { sink: nothing, options: { name: "a", preamble: ["scratch"] } },
  "ScriptRecorder.ready": { time: 0, log: ["ready"] },
  "ScriptRecorder.edge": EDGE,
  "ScriptRecorder.burst": BURST,
  "ScriptRecorder.powerCycle": { time: 0 },
  "ScriptRecorder.driveFault": FAULT_EVENT,
  "ScriptRecorder.finish": { time: 0 },
  VcdWriter: { sink: nothing },
  "VcdWriter.edge": { time: 0, lines: 0 },
  "VcdWriter.powerCycle": { time: 0 },
  "VcdWriter.finish": { time: 0 },
  "Simulation.host": { id: 7 },
  "Simulation.drive": { id: 0, lun: 0 },
  "SimulatedDrive.fail": { fault: { kind: "unreadable", block: 0, count: 1, permanent: true, times: 1, after: 0 } },
  "SimulatedDrive.heal": { number: 1 },
  "Simulation.attach": { id: 5 },
  "Simulation.advance": { wait: 0 },
  "Simulation.wait": { nanoseconds: 0 },
  "Simulation.runUntil": { done: () => true },
  "Simulation.changeCard": { card: { files: { list: nothing, open: nothing } } },
  "Simulation.inject": { fault: { kind: "ring", width: 5, times: 1, edge: "negation", delay: 5, after: 0 } },
  "Simulation.press": { button: 1 },
  "HostAdapter.latencies": { latencies: LATENCIES },
  "HostAdapter.command": { command: COMMAND },
  "HostAdapter.submit": { command: COMMAND },
  "HostAdapter.finish": { pending: host.submit({ target: 0, cdb: TEST_UNIT_READY }) },
  "HostAdapter.manage": { management: MANAGEMENT },
  "HostAdapter.submitManagement": { management: MANAGEMENT },
  "HostAdapter.negotiate": { target: 0, mode: { periodFactor: 25, offset: 8, wide: false } },
  "HostAdapter.agreementWith": { target: 0 },
  "HostAdapter.inject": { fault: { kind: "stall", after: 0, phase: "STATUS", duration: 1, message: [8] } },
  "HostAdapter.answerScamRequests": { taken: [1] },
  withParity: { data: 0, wide: false },
  "Port.drive": { lines: 0 },
  "Port.watch": { mask: 0, listener: nothing },
  "Port.after": { nanoseconds: 0, action: nothing },
  "Port.run": { procedure: (function* () {})() },
  "Port.pause": { nanoseconds: 0 },
  "Port.until": { mask: 0, lines: 0, timeout: 0 },
  "Port.change": { mask: 0, timeout: 0 },
  Ncr5380: { port },
  "Ncr5380.read": { register: 0 },
  "Ncr5380.write": { register: 0, value: 0 },
  "Ncr5380.dmaRead": { eop: false },
  "Ncr5380.dmaWrite": { value: 0, eop: false },
};

/** An object of each class, for its methods. */
const OBJECTS = {
  Simulation: simulation,
  SimulatedDrive: simulation.drive(0),
  HostAdapter: host,
  Port: port,
  Ncr5380: new api.Ncr5380(port),
  MemoryMedium: image,
  Monitor: new api.Monitor(),
  ScriptRecorder: new api.ScriptRecorder(nothing),
  VcdWriter: new api.VcdWriter(nothing),
};

/** The errors take any message, and users have no way to call what boots a Simulation. */
const EXEMPT = ["InputError", "FailureError", "Simulation.boot"];

function sourceOf(path) {
  return ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest);
}

/** From the source, since `private` leaves no trace in an object. Gives each name and its count of parameters. */
function* signatures() {
  const takes = (name, { parameters }) => (parameters?.length ? [[name, parameters.length]] : []);
  for (const { exportClause, moduleSpecifier } of sourceOf(projectPath("host-sim/index.ts")).statements) {
    const { statements } = sourceOf(projectPath(`host-sim/${moduleSpecifier.text.replace(/js$/, "ts")}`));
    for (const name of exportClause.elements?.map((element) => element.name.text) ?? []) {
      const declaration = statements.find((statement) => statement.name?.text === name);
      const isValue = typeof api[name] === "function";
      if (!declaration || !ts.isClassDeclaration(declaration)) {
        if (isValue) yield [name, declaration?.parameters.length];
        continue;
      }
      for (const member of declaration.members) {
        if (member.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.PrivateKeyword)) continue;
        // Its key is a symbol that the package keeps to itself.
        if (member.name && ts.isComputedPropertyName(member.name)) continue;
        if (member.name) yield* takes(`${name}.${member.name.text}`, member);
        else if (isValue) yield* takes(name, member);
      }
    }
  }
}

async function call(name, values) {
  const [owner, method] = name.split(".");
  if (!method) return /^[A-Z]/.test(owner) ? new api[owner](...values) : api[owner](...values);
  const object = api[owner]?.[method] ? api[owner] : OBJECTS[owner];
  return typeof object[method] === "function" ? object[method](...values) : (object[method] = values[0]);
}

function wrongFor(right) {
  const strangers = [Symbol("a"), 1n, Promise.resolve()];
  if (typeof right === "number") return [...strangers, NaN, -Infinity, "1x", [], nothing, true];
  if (typeof right === "boolean") return [...strangers, "false", []];
  if (typeof right === "string") return [...strangers, 7, {}, nothing];
  return [...strangers, 7, true, ...(right instanceof Uint8Array ? [[0.5]] : [])];
}

/** Copies of `right` with one thing wrong, at any depth, each with the path to that thing. */
function* spoilt(right, path) {
  for (const wrong of wrongFor(right)) yield [wrong, path];
  if (right.constructor !== Object && !Array.isArray(right)) return;
  for (const key of Object.keys(right)) {
    const step = Array.isArray(right) ? `[${key}]` : path.endsWith("settings") ? `["${key}"]` : `.${key}`;
    for (const [part, where] of spoilt(right[key], path + step))
      yield [Object.assign(Array.isArray(right) ? [...right] : { ...right }, { [key]: part }), where];
  }
}

const names = (path) => (error) => {
  assert.ok(error instanceof InputError && error.message.startsWith(`${path} must be `), `${path}: ${error.stack}`);
  return true;
};

describe("arguments", () => {
  it("of everything that the package exports are in this test's table", () => {
    const found = [...signatures()].filter(([name]) => !EXEMPT.includes(name));
    assert.deepEqual(found.map(([name]) => name).sort(), Object.keys(RIGHT).sort());
    for (const [name, count] of found) if (count) assert.equal(Object.keys(RIGHT[name]).length, count, name);
  });

  for (const [name, right] of Object.entries(RIGHT)) {
    it(`of ${name} are refused by name when they are wrong, and change nothing`, async () => {
      const before = simulation.now;
      for (const [at, parameter] of Object.keys(right).entries()) {
        for (const [wrong, path] of spoilt(right[parameter], parameter))
          await assert.rejects(call(name, Object.values(right).with(at, wrong)), names(path), path);
      }
      assert.equal(simulation.now, before);
      simulation.runUntilDone();
      assertBytes(contentOf(image), OLD);
    });
  }

  it("that are missing or out of range are refused", async () => {
    const send = (fields) => host.command({ target: 0, cdb: TEST_UNIT_READY, ...fields });
    const other = await simulate({ drives: [DRIVE] });
    for (const [path, slip] of [
      ["block", () => writeCdb(undefined, 1)],
      ["block", () => writeCdb(null, 1)],
      ["block", () => writeCdb(-1, 1)],
      ["block", () => writeCdb(1.5, 1)],
      ["block", () => writeCdb(2 ** 64, 1)],
      ["count", () => writeCdb(0)],
      ["count", () => readCdb(0, 2 ** 32)],
      ["command", () => host.command()],
      ["command.cdb", () => send({ cdb: undefined })],
      ["command.cdb", () => send({ cdb: [] })],
      ["command.cdb", () => send({ cdb: "00 00 00 00 00 00" })],
      ["command.cdb[3]", () => send({ cdb: [0x0a, 0, 0, 256, 1, 0] })],
      ["command.dataOut", () => send({ dataOut: [1, 2] })],
      ["command.dataOut.read", () => send({ dataOut: { length: 512 } })],
      ["command.dataout", () => send({ dataout: bytes })],
      ["command.tag", () => send({ tag: "head" })],
      ["command.autosense", () => send({ autosense: 0 })],
      ["command.timeout", () => send({ timeout: -1 })],
      ["pending", () => host.finish({ result: undefined })],
      ["pending", () => host.finish(other.host().submit({ target: 0, cdb: TEST_UNIT_READY }))],
      ["management.function", () => host.manage({ target: 0 })],
      ["fault.phase", () => host.inject({ kind: "corrupt", phase: "DATA IN" })],
      ["fault.after", () => host.inject({ kind: "corrupt", after: 0.5 })],
      ["mode", () => host.negotiate(0, "fast")],
      ["mode.offset", () => host.negotiate(0, { offset: 256 })],
      ["nanoseconds", () => simulation.wait(Infinity)],
      ["options.monitor.waive[0]", () => simulate({ drives: [DRIVE], monitor: { waive: ["stalls"] } })],
      ["card", () => simulation.changeCard("card.img")],
      ["offset", () => image.write(-1, bytes)],
      ["size", () => image.truncate()],
      ["options", () => simulate()],
      ["options.drives[0].profile", () => simulate({ drives: [{ id: 0 }] })],
      ["options.drives[0].readonly", () => simulate({ drives: [{ ...DRIVE, readonly: true }] })],
      ["options.observers[0].edge", () => simulate({ drives: [DRIVE], observers: [{}] })],
    ]) {
      await assert.rejects(async () => slip(), names(path), path);
    }
    other.close();
  });

  it("are quoted short, and cannot steer a terminal", () => {
    assert.throws(() => readCdb(`\x1b[2J\x9b${"a".repeat(999)}`, 1), { message: /^[ -~]{50,150}$/ });
  });

  it("may be loose where the meaning is plain", async () => {
    let requests = 0;
    const loose = await simulate({
      drives: new Set([{ id: 0, settings: { Device: "generic" }, image: OLD, blocks: null, note: "mine" }]),
      observers: [{ edge: (_time, lines) => (requests += lines & api.Lines.REQ ? 1 : 0) }],
      latencies: { response: 5 },
      scratch: "1",
      checked: 0,
      board: null,
    });
    const adapter = loose.host();
    adapter.negotiate(0, { offset: 8, wide: 0 });
    const rest = { target: 0, lun: null, timeout: Infinity, onDone: null, dataOut: [], label: "mine" };
    assert.equal(adapter.command({ ...rest, cdb: Buffer.from(inquiry(36)) }).status, Status.Good);
    const pending = adapter.submit({ target: 0, cdb: Uint16Array.from(readCdb(1, 1)) });
    assertBytes(loose.host(6).finish(pending).data, OLD.subarray(512, 1024));
    assert.ok(requests > 512, "an observer without burst() sees every edge");
    loose.close();
    assert.deepEqual(readCdb(2 ** 60, 0).slice(0, 4), [0x88, 0, 0x10, 0]);
    assert.equal(api.parseScript("device 0 generic\nRESET").cases.length, 1);
  });
});
