// What decides an initiator's moves: a bus script, or a host adapter. The initiator supplies wires and timing.

export interface Selection {
  readonly target: number;
  readonly attention: boolean;
  /** The whole data bus, if it is not just the two IDs. */
  readonly ids?: number;
  readonly badParity?: boolean;
  /** How long it waits for BSY, if not the standard's 250 ms. */
  readonly timeout?: number;
  /** SEL ends after this long, whether or not BSY has come. */
  readonly pulse?: number;
}

/** Yields the initiator's quintet for each SCAM transfer cycle, and gets back what the bus showed. */
export type ScamDialogue = Generator<number, void, number>;

export type Claim = "none" | "arbitrate" | "without-arbitration";
export type ReselectionAnswer = "ignore" | "accept" | "accept-with-attention";

/** In a reply: leave this REQ unanswered, and ask again after `Initiator.resume`. */
export const HOLD = 1 << 27;
/** In a reply: call `settled` once this handshake is over. */
export const TELL = 1 << 28;

export interface Host {
  claim(): Claim;
  /** The bus is the initiator's. Undefined gives it up again. */
  won(): Selection | { readonly scam: ScamDialogue } | undefined;
  noAnswer(): void;
  answerReselection(target: number): ReselectionAnswer;
  /** A target has begun the SCAM protocol. Undefined stays out of it. */
  answerScam(): ScamDialogue | undefined;

  connected(target: number, reselected: boolean): void;
  /** The first REQ of a phase has come. */
  enter(phase: number): void;
  /**
   * One handshake. `lines` is the cable at its REQ. The reply has ATN if that is to be true, HOLD or TELL, and for
   * an outbound transfer the data, with DBP or DBP1 for a byte that is to have wrong parity.
   */
  handshake(lines: number, wide: boolean): number;
  /** A handshake whose reply had TELL is over. */
  settled(): void;
  /** Takes or fills the start of `bytes` as far as nothing special happens, in pairs if `wide`. Gives the count. */
  burst(phase: number, bytes: Uint8Array, wide: boolean): number;
  busFree(): void;
  /** RST has ended whatever was going on. */
  reset(): void;
}
