// The full feature phase of a session, which has one connection and error recovery level 0.
import { isIPv6 } from "node:net";
import type { BusTarget } from "./bus-target.js";
import type { Channel } from "./channel.js";
import { encodeKeys, KeyReader } from "./keys.js";
import { PORTAL_GROUP } from "./login.js";
import type { Parameters } from "./parameters.js";
import { CONTINUE, Field, FINAL, NO_DATA, NO_TAG, Opcode, Pdu, ProtocolError, RejectReason } from "./pdu.js";
import type { TaskSet } from "./task-set.js";

const LOGOUT_FOR_RECOVERY = 2;
const RECOVERY_NOT_SUPPORTED = 2;
/** Asks the initiator for the next PDU of a text exchange. */
const MORE_TEXT_TAG = 1;

export interface SessionHost {
  readonly targets: readonly BusTarget[];
  /** Ends this session, or with `everyone` all sessions of its target. */
  end(everyone: boolean): void;
}

export class Session {
  private readonly reader = new KeyReader();
  private unsentText = NO_DATA;

  /** A discovery session has no tasks. */
  constructor(
    private readonly channel: Channel,
    private readonly parameters: Parameters,
    private readonly host: SessionHost,
    readonly tasks: TaskSet | undefined,
  ) {}

  handle(pdu: Pdu): void {
    const { tasks } = this;
    if (pdu.opcode === Opcode.Snack) return this.reject(pdu, RejectReason.NotSupported);
    if (pdu.opcode > Opcode.Logout || pdu.opcode === Opcode.Login) {
      this.reject(pdu, RejectReason.ProtocolError);
      throw new ProtocolError(`a PDU has opcode ${pdu.opcode}, which an initiator cannot send after login`);
    }
    if (pdu.opcode !== Opcode.DataOut && !this.takeTurn(pdu)) return;

    if (pdu.opcode === Opcode.NopOut) this.nop(pdu);
    else if (pdu.opcode === Opcode.Text) this.text(pdu);
    else if (pdu.opcode === Opcode.Logout) this.logout(pdu);
    else if (!tasks) this.reject(pdu, RejectReason.ProtocolError);
    else if (pdu.opcode === Opcode.DataOut) tasks.takeDataOut(pdu);
    else if (pdu.opcode === Opcode.TaskManagement) this.manage(pdu, tasks);
    else if (!tasks.add(pdu)) this.reject(pdu, RejectReason.TooManyImmediate);
  }

  /** A request that is not the next in the window is ignored, as the RFC has it. */
  private takeTurn(pdu: Pdu): boolean {
    const { channel } = this;
    if (pdu.immediate) return true;
    if (pdu.get(Field.CmdSN) !== channel.expCmdSN || channel.window === 0) return false;
    channel.expCmdSN = (channel.expCmdSN + 1) >>> 0;
    return true;
  }

  private manage(request: Pdu, tasks: TaskSet): void {
    // Commands that came before it, and can run, do so first.
    tasks.run();
    if (tasks.manage(request)) this.host.end(true);
  }

  private nop(request: Pdu): void {
    if (request.taskTag === NO_TAG) return;
    const echo = request.data.subarray(0, this.parameters.lengths.segment);
    this.channel.respond(
      Pdu.create(Opcode.NopIn, FINAL, request.taskTag, echo).addressedAs(request).set(Field.TransferTag, NO_TAG),
    );
  }

  private logout(request: Pdu): void {
    const response = Pdu.create(Opcode.LogoutResponse, FINAL, request.taskTag);
    if ((request.flags & ~FINAL) === LOGOUT_FOR_RECOVERY) {
      return this.channel.respond(response.setByte(Field.Response, RECOVERY_NOT_SUPPORTED));
    }
    this.tasks?.run();
    this.channel.respond(response);
    this.host.end(false);
  }

  private text(request: Pdu): void {
    const keys = this.reader.read(request);
    if (keys?.size) this.unsentText = encodeKeys([...keys].flatMap(([key, value]) => this.answer(key, value)));
    const part = this.unsentText.subarray(0, this.parameters.lengths.segment);
    this.unsentText = this.unsentText.subarray(part.length);
    const flags = this.unsentText.length ? CONTINUE : keys ? request.flags & FINAL : 0;
    const response = Pdu.create(Opcode.TextResponse, flags, request.taskTag, part);
    this.channel.respond(response.set(Field.TransferTag, flags === FINAL ? NO_TAG : MORE_TEXT_TAG));
  }

  private answer(key: string, value: string): [string, string][] {
    if (key === "MaxRecvDataSegmentLength") return [[key, this.parameters.answer(key, value)]];
    if (key !== "SendTargets") return [[key, "NotUnderstood"]];
    const { localAddress = "", localPort } = this.channel.socket;
    const address = `${hostInUrl(localAddress)}:${localPort},${PORTAL_GROUP}`;
    const wanted = value.toLowerCase() || this.tasks?.nexus.target.name;
    return this.host.targets
      .filter(({ name }) => wanted === "all" || wanted === name)
      .flatMap(({ name }): [string, string][] => [
        ["TargetName", name],
        ["TargetAddress", address],
      ]);
  }

  private reject(pdu: Pdu, reason: number): void {
    this.channel.respond(Pdu.create(Opcode.Reject, FINAL, NO_TAG, pdu.header).setByte(Field.Response, reason));
  }
}

export function hostInUrl(address: string): string {
  const plain = address.replace(/^::ffff:(?=\d+\.)/, "");
  return isIPv6(plain) ? `[${plain}]` : plain;
}
