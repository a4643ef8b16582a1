import type { Channel } from "./channel.js";
import { Chap, type ChapAccount, offers } from "./chap.js";
import { encodeKeys, KeyReader, type Keys } from "./keys.js";
import { COMMAND_WINDOW, MAX_LOGIN_SEGMENT, MAX_SEGMENT } from "./limits.js";
import { Parameters } from "./parameters.js";
import { Field, Opcode, Pdu, ProtocolError } from "./pdu.js";

export const PORTAL_GROUP = 1;

const TRANSIT = 0x80;
const Stage = { Security: 0, Operational: 1, FullFeature: 3 } as const;

export const LoginStatus = {
  InitiatorError: 0x0200,
  AuthenticationFailure: 0x0201,
  NotFound: 0x0203,
  UnsupportedVersion: 0x0205,
  MissingParameter: 0x0207,
  SessionTypeNotSupported: 0x0209,
  SessionDoesNotExist: 0x020a,
  OutOfResources: 0x0302,
} as const;

/** A login that ends with this status. */
export class LoginRefusal extends ProtocolError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

/** Who logs in, and to what. A discovery session has no target. */
export interface Identity {
  readonly initiatorName: string;
  readonly isid: string;
  readonly targetName: string | undefined;
}

/** Keys that the initiator declares, or that the security stage deals with. They get no answer from Parameters. */
const NOT_OPERATIONAL = /^(InitiatorName|InitiatorAlias|TargetName|SessionType|AuthMethod|CHAP_[AICNR])$/;

let lastTsih = 0;

/** The login phase of one connection. */
export class Login {
  readonly parameters = new Parameters();
  private readonly reader = new KeyReader();
  private readonly chap: Chap | undefined;
  private identity: Identity | undefined;
  private stage: number | undefined;

  /** `admit` is called when the initiator has passed and wants to enter the full feature phase. It may refuse. */
  constructor(
    private readonly channel: Channel,
    account: ChapAccount | undefined,
    private readonly admit: (identity: Identity) => void,
  ) {
    this.chap = account && new Chap(account);
  }

  handle(request: Pdu): void {
    if (request.opcode !== Opcode.Login) throw new ProtocolError("a PDU came before login had ended");
    try {
      this.advance(request);
    } catch (error) {
      if (!(error instanceof ProtocolError)) throw error;
      const refusal = Pdu.create(Opcode.LoginResponse, 0, request.taskTag).addressedAs(request);
      refusal.header.writeUInt16BE(
        error instanceof LoginRefusal ? error.status : LoginStatus.InitiatorError,
        Field.LoginStatus,
      );
      this.channel.respond(refusal);
      throw error;
    }
  }

  private advance(request: Pdu): void {
    const stage = (request.flags >> 2) & 3;
    const next = request.flags & 3;
    if (this.stage === undefined) this.begin(request, stage);
    const wantsTransit = (request.flags & TRANSIT) !== 0;
    if (stage !== this.stage || (wantsTransit && (next <= stage || next === 2))) {
      throw new ProtocolError("the login stages are out of order");
    }

    const keys = this.reader.read(request);
    const answers = keys ? this.answer(request, keys) : [];
    const transits = wantsTransit && keys !== undefined && (this.chap?.passed ?? true);
    const data = encodeKeys(answers);
    if (data.length > MAX_LOGIN_SEGMENT) throw new ProtocolError("a login request has too many keys");
    const flags = (stage << 2) | (transits ? TRANSIT | next : 0);
    const response = Pdu.create(Opcode.LoginResponse, flags, request.taskTag, data).addressedAs(request);
    if (transits) this.stage = next;
    if (this.stage === Stage.FullFeature) this.finish(response);
    else this.channel.respond(response);
  }

  private begin(request: Pdu, stage: number): void {
    this.channel.statSN = request.get(Field.ExpStatSN);
    this.channel.expCmdSN = request.get(Field.CmdSN);
    this.channel.window = COMMAND_WINDOW;
    this.stage = Math.min(stage, Stage.Operational);
    if (request.header[Field.VersionMin] > 0) {
      throw new LoginRefusal(LoginStatus.UnsupportedVersion, "the initiator does not speak iSCSI version 0");
    }
    if (request.header.readUInt16BE(Field.Tsih)) {
      throw new LoginRefusal(LoginStatus.SessionDoesNotExist, "a session has one connection only");
    }
  }

  private answer(request: Pdu, keys: Keys): Keys {
    const answers: Keys = new Map();
    if (!this.identity) {
      this.identity = identityOf(request, keys);
      if (this.identity.targetName) answers.set("TargetPortalGroupTag", String(PORTAL_GROUP));
    }
    if (!this.authenticate(keys, answers)) {
      throw new LoginRefusal(LoginStatus.AuthenticationFailure, "the initiator failed authentication");
    }
    for (const [key, offer] of keys)
      if (!NOT_OPERATIONAL.test(key)) answers.set(key, this.parameters.answer(key, offer));
    return answers;
  }

  private authenticate(keys: Keys, answers: Keys): boolean {
    if (this.chap) return this.stage === Stage.Security ? this.chap.step(keys, answers) : this.chap.passed;
    if (!keys.has("AuthMethod")) return true;
    answers.set("AuthMethod", "None");
    return offers(keys, "AuthMethod", "None");
  }

  private finish(response: Pdu): void {
    const { channel, parameters } = this;
    this.admit(this.identity as Identity);
    lastTsih = (lastTsih % 0xffff) + 1;
    response.header.writeUInt16BE(lastTsih, Field.Tsih);
    channel.respond(response);
    channel.maxSegment = MAX_SEGMENT;
    channel.headerDigest = parameters.get("HeaderDigest") !== "None";
    channel.dataDigest = parameters.get("DataDigest") !== "None";
  }
}

function identityOf(request: Pdu, keys: Keys): Identity {
  const type = keys.get("SessionType") ?? "Normal";
  const initiatorName = keys.get("InitiatorName")?.toLowerCase();
  const targetName = type === "Normal" ? keys.get("TargetName")?.toLowerCase() : undefined;
  if (type !== "Normal" && type !== "Discovery") {
    throw new LoginRefusal(LoginStatus.SessionTypeNotSupported, "the session type is unknown");
  }
  if (!initiatorName || (type === "Normal" && !targetName)) {
    throw new LoginRefusal(LoginStatus.MissingParameter, "the login lacks InitiatorName or TargetName");
  }
  return { initiatorName, targetName, isid: request.header.toString("hex", Field.Isid, Field.Tsih) };
}
