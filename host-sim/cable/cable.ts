import type { TargetConnector } from "./target-connector.js";
import type { DriveFaultEvent } from "./drive-fault.js";
import { BUSY_LINES, FIRMWARE, REQ } from "./lines.js";
import type { Observer } from "./observer.js";

/** The connected initiator's REQ/ACK logic. It acts for every byte, so the cable calls it directly. */
export interface Handshaker {
  requestEdge(lines: number): void;
  /** Called at `Cable.handshakeAt`. */
  act(): void;
  /** Moves the start of `bytes` by whole handshakes that fit in `time`. A `period` of 0 is asynchronous. */
  burst(bytes: Uint8Array, period: number, wide: boolean, time: number): Burst;
}

export interface Burst {
  readonly count: number;
  readonly duration: number;
}

/** Whatever else happens on the cable: it has a time to act, and lines that it wants to hear of. */
export interface Agent {
  readonly dueAt: number;
  readonly watched: number;
  /** It belongs to a machine that stays on when the power is cycled. */
  readonly lasting?: boolean;
  /** Some of the watched lines have changed. It must not drive any. */
  notice(lines: number): void;
  act(): void;
}

/**
 * The wired-OR lines and the virtual clock. Time moves only when the engine moves it. On the path of a handshake,
 * times are in fields and not in arguments, for each of which V8 would allocate unless it had inlined the call.
 */
export class Cable implements TargetConnector {
  now = 0;
  lines = 0;
  otherLines = 0;
  /** When BSY, SEL and RST last became all false. */
  freeSince = 0;
  handshaker: Handshaker | undefined = undefined;
  /** The handshaker sets this: Infinity while it waits for REQ. */
  handshakeAt = Infinity;
  /** The engine sets this: how long `awaitEvent` waits. */
  alarmAt = 0;

  private firmwareLines = 0;
  private readonly initiatorLines = new Int32Array(FIRMWARE);
  /** One initiator makes nearly all of the edges, so its lines and the sum of the others' are kept at hand. */
  private lastInitiator = 0;
  private lastLines = 0;
  private bystanderLines = 0;
  private agents: Agent[] = [];
  private nextAgent: Agent | undefined = undefined;
  private nextAgentAt = Infinity;
  private watched = BUSY_LINES;

  constructor(private readonly observer: Observer) {}

  get nextEvent(): number {
    return Math.min(this.handshakeAt, this.nextAgentAt);
  }

  drive(driven: number): void {
    const flipped = driven ^ this.firmwareLines;
    if (flipped === 0) return;
    this.firmwareLines = driven;
    this.show(FIRMWARE, driven);
    if (flipped & REQ && this.handshaker !== undefined) this.handshaker.requestEdge(this.lines);
  }

  /** Sets the lines that an initiator asserts, now. */
  driveAs(id: number, driven: number): void {
    if (id !== this.lastInitiator) this.turnTo(id);
    if (driven === this.lastLines) return;
    this.lastLines = driven;
    this.otherLines = driven | this.bystanderLines;
    this.show(id, driven);
  }

  drivenBy(id: number): number {
    return id === this.lastInitiator ? this.lastLines : this.initiatorLines[id];
  }

  advanceTo(time: number): void {
    while (this.nextEvent <= time) this.doNextEvent();
    if (time > this.now) this.now = time;
  }

  delay(picoseconds: number): void {
    const end = this.now + picoseconds / 1000;
    if (end < this.handshakeAt && end < this.nextAgentAt) this.now = end;
    else this.advanceTo(end);
  }

  /** Lets the one next thing happen. If nothing is due by `alarmAt`, the time moves on to then. */
  awaitEvent(): void {
    const at = this.handshakeAt;
    if (at > this.alarmAt || at >= this.nextAgentAt) return this.awaitAgent();
    this.now = at;
    this.handshaker?.act();
  }

  /** The burst device. It ends before anything else is due, and gives the count of bytes moved. */
  burst(bytes: Uint8Array, period: number, wide: boolean): number {
    if (this.handshaker === undefined) return 0;
    const start = this.now;
    const { count, duration } = this.handshaker.burst(bytes, period, wide, this.nextAgentAt - start);
    if (count === 0) return 0;
    this.now = Math.min(start + duration, Math.max(start, this.nextAgentAt));
    this.observer.burst?.(start, this.now, count === bytes.length ? bytes : bytes.subarray(0, count));
    return count;
  }

  add(agent: Agent): void {
    this.agents.push(agent);
    this.replan();
  }

  remove(agent: Agent): void {
    this.agents = this.agents.filter((other) => other !== agent);
    this.replan();
  }

  /** To be called when an agent's time or watched lines have changed. */
  replan(): void {
    this.nextAgent = undefined;
    this.nextAgentAt = Infinity;
    this.watched = BUSY_LINES;
    for (const agent of this.agents) {
      this.watched |= agent.watched;
      if (agent.dueAt >= this.nextAgentAt) continue;
      this.nextAgent = agent;
      this.nextAgentAt = agent.dueAt;
    }
  }

  /** Every device loses its power, and with it its lines and its plans. */
  powerCycle(): void {
    const { lines } = this;
    this.lines = this.otherLines = this.firmwareLines = this.lastLines = this.bystanderLines = 0;
    this.initiatorLines.fill(0);
    this.freeSince = this.now;
    this.handshaker = undefined;
    this.handshakeAt = Infinity;
    this.agents = this.agents.filter(({ lasting }) => lasting);
    this.replan();
    this.announce(lines);
    this.observer.powerCycle?.(this.now);
  }

  ready(log: readonly string[]): void {
    this.observer.ready?.(this.now, log);
  }

  driveFault(event: DriveFaultEvent): void {
    this.observer.driveFault?.(this.now, event);
  }

  finish(): void {
    this.observer.finish?.(this.now);
  }

  private awaitAgent(): void {
    if (this.nextAgentAt <= this.alarmAt) this.doNextEvent();
    else if (this.alarmAt > this.now) this.now = this.alarmAt;
  }

  private doNextEvent(): void {
    if (this.handshakeAt < this.nextAgentAt) {
      this.now = this.handshakeAt;
      this.handshaker?.act();
    } else {
      this.now = this.nextAgentAt;
      this.nextAgent?.act();
    }
  }

  private turnTo(id: number): void {
    this.initiatorLines[this.lastInitiator] = this.lastLines;
    this.lastInitiator = id;
    this.lastLines = this.initiatorLines[id];
    this.bystanderLines = 0;
    for (let other = 0; other < FIRMWARE; other++) if (other !== id) this.bystanderLines |= this.initiatorLines[other];
  }

  private show(driver: number, driven: number): void {
    const lines = this.firmwareLines | this.otherLines;
    const changed = lines ^ this.lines;
    this.lines = lines;
    this.observer.edge(this.now, lines, driver, driven);
    if (changed & this.watched) this.announce(changed);
  }

  private announce(changed: number): void {
    if (changed & BUSY_LINES && !(this.lines & BUSY_LINES)) this.freeSince = this.now;
    for (const agent of this.agents) if (changed & agent.watched) agent.notice(this.lines);
  }
}
