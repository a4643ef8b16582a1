export const Message = {
  TaskComplete: 0x00,
  Extended: 0x01,
  SaveDataPointer: 0x02,
  RestorePointers: 0x03,
  Disconnect: 0x04,
  InitiatorDetectedError: 0x05,
  Abort: 0x06,
  Reject: 0x07,
  NoOperation: 0x08,
  ParityError: 0x09,
  LinkedCommandComplete: 0x0a,
  LinkedCommandCompleteWithFlag: 0x0b,
  BusDeviceReset: 0x0c,
  AbortTag: 0x0d,
  ClearQueue: 0x0e,
  LogicalUnitReset: 0x17,
  SimpleTag: 0x20,
  HeadOfQueueTag: 0x21,
  OrderedTag: 0x22,
  IgnoreWideResidue: 0x23,
  Identify: 0x80,
} as const;

export const MAY_DISCONNECT = 0x40;
export const LUN_MASK = 0x3f;

/** Cuts the bytes of a message phase into messages. */
export class MessageReader {
  private bytes: number[] = [];

  /** Gives the message that this byte completes, if it does. */
  push(byte: number): number[] | undefined {
    const message = this.bytes;
    message.push(byte);
    if (message.length < lengthOf(message)) return undefined;
    this.bytes = [];
    return message;
  }

  /** Forgets a message that was cut short. */
  clear(): void {
    if (this.bytes.length) this.bytes = [];
  }
}

function lengthOf(start: readonly number[]): number {
  if (start[0] === Message.Extended) return start.length < 2 ? 2 : 2 + (start[1] || 256);
  return start[0] >> 4 === Message.SimpleTag >> 4 ? 2 : 1;
}
