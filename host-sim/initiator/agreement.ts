// How an initiator and a target move data, and the messages that settle it.
import { Message } from "./messages.js";

export interface Agreement {
  /** The transfer period factor: 0x19 is Fast-10, 0x0c Fast-20, 0x0a Fast-40 and 0x09 Fast-80. */
  readonly periodFactor: number;
  /** 0 is asynchronous. */
  readonly offset: number;
  readonly wide: boolean;
  readonly dt: boolean;
  readonly informationUnits: boolean;
}

export const ASYNC: Agreement = { periodFactor: 0, offset: 0, wide: false, dt: false, informationUnits: false };

export type Negotiation = "SDTR" | "WDTR" | "PPR";

const IU_REQ = 0x01;
const DT_REQ = 0x02;

interface Layout {
  readonly code: number;
  readonly length: number;
  fields(agreement: Agreement): number[];
  read(fields: readonly number[], before: Agreement): Agreement;
  /** What holds after a MESSAGE REJECT. */
  rejected(before: Agreement): Agreement;
}

const LAYOUTS: Readonly<Record<Negotiation, Layout>> = {
  SDTR: {
    code: 0x01,
    length: 3,
    fields: ({ periodFactor, offset }) => [periodFactor, offset],
    read: ([periodFactor, offset], { wide }) => ({ ...ASYNC, periodFactor, offset, wide }),
    rejected: ({ wide }) => ({ ...ASYNC, wide }),
  },
  WDTR: {
    code: 0x03,
    length: 2,
    fields: ({ wide }) => [Number(wide)],
    read: ([exponent]) => ({ ...ASYNC, wide: exponent > 0 }),
    rejected: () => ASYNC,
  },
  PPR: {
    code: 0x04,
    length: 6,
    fields: ({ periodFactor, offset, wide, dt, informationUnits }) => [
      periodFactor,
      0,
      offset,
      Number(wide),
      (dt ? DT_REQ : 0) | (informationUnits ? IU_REQ : 0),
    ],
    read: ([periodFactor, , offset, exponent, options]) => ({
      periodFactor,
      offset,
      wide: exponent > 0,
      dt: (options & DT_REQ) !== 0,
      informationUnits: (options & IU_REQ) !== 0,
    }),
    rejected: () => ASYNC,
  },
};

/** Undefined for any other message. */
export function negotiationOf(message: readonly number[]): Negotiation | undefined {
  if (message[0] !== Message.Extended) return undefined;
  const kinds = Object.keys(LAYOUTS) as Negotiation[];
  return kinds.find((kind) => LAYOUTS[kind].length === message[1] && LAYOUTS[kind].code === message[2]);
}

export function negotiationMessage(kind: Negotiation, agreement: Agreement): number[] {
  const { code, length, fields } = LAYOUTS[kind];
  return [Message.Extended, length, code, ...fields(agreement)];
}

/** What holds if `message` is the last word. */
export function agreementAfter(kind: Negotiation, message: readonly number[], before: Agreement): Agreement {
  return LAYOUTS[kind].read(message.slice(3), before);
}

export function agreementAfterReject(kind: Negotiation, before: Agreement): Agreement {
  return LAYOUTS[kind].rejected(before);
}

/** Stands for an initiator that selects without giving its ID. */
export const ANONYMOUS = 16;
const IDS = 16;

/** The agreements of a whole bus. The initiators share them, because a target's reset ends everyone's. */
export class Agreements {
  private readonly byTarget = Array.from({ length: IDS }, () => new Array<Agreement>(ANONYMOUS + 1).fill(ASYNC));
  private readonly resets = new Array<number>(IDS).fill(0);

  between(initiator: number, target: number): Agreement {
    return this.byTarget[target][initiator];
  }

  set(initiator: number, target: number, agreement: Agreement): void {
    this.byTarget[target][initiator] = agreement;
  }

  /** How many times the target has lost its agreements. */
  resetsOf(target: number): number {
    return this.resets[target];
  }

  resetTarget(target: number): void {
    this.byTarget[target].fill(ASYNC);
    this.resets[target]++;
  }

  resetAll(): void {
    for (let target = 0; target < IDS; target++) this.resetTarget(target);
  }
}
