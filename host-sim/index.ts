// The package's API. docs/simulator.md explains it.
export { readCdb, writeCdb } from "./adapter/cdb.js";
export type {
  Command,
  DataSink,
  DataSource,
  ManagementFunction,
  Outcome,
  Pending,
  Result,
  Tag,
} from "./adapter/command.js";
export { Status } from "./adapter/command.js";
export type { Fault, Injected } from "./adapter/faults.js";
export type { HostAdapter, Management } from "./adapter/host-adapter.js";
export { type Mode, MODES } from "./adapter/negotiator.js";
export * as Lines from "./bus/lines.js";
export type { BusObserver } from "./bus/observer.js";
export type { DriveSpec } from "./card/drive-card.js";
export type { Ability } from "./engines/engine.js";
export type { EngineName } from "./engines/engines.js";
export { FailureError, InputError } from "./errors.js";
export type { Agreement } from "./initiator/agreement.js";
export type { ScamAssignment } from "./initiator/scam-protocol.js";
export { INSTANT, type Latencies, MICROSECOND, MILLISECOND, SECOND, TYPICAL } from "./initiator/timing.js";
export { parseScript } from "./script/parser.js";
export { type CaseResult, describeResult } from "./script/play-case.js";
export { readScript, runCase } from "./script/run-script.js";
export type { Case, Script } from "./script/script.js";
export { type RunOptions, simulate, type SimulationOptions } from "./simulate.js";
export type { Simulation } from "./simulation.js";
export type { Card, Medium } from "./storage/card.js";
export { MemoryMedium } from "./storage/memory-medium.js";
export { describeCdb, describeInquiry, describeMessage, describeSense, describeStatus } from "./decode/index.js";
export { describeFinding, type Finding } from "./monitor/findings.js";
export { Monitor } from "./monitor/monitor.js";
export { ScriptRecorder } from "./trace/script-recorder.js";
export { VcdWriter } from "./trace/vcd-writer.js";
