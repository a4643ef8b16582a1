// Messages in both directions, until neither side has more to say. It is one loop, so no host can deepen the stack.
import { port } from "../ports";
import { Phase } from "../ports/port";
import { Bytes } from "../support/bytes";
import { connection } from "./connection";
import { hasNexus, obey } from "./message-actions";
import { beginMessageOut, received, receiveMessage } from "./message-out";
import { Extended, MAX_MESSAGE_BYTES, Message } from "./messages";
import { negotiation } from "./negotiation";
import { MESSAGE_IN } from "./recovery";

/** How a message of ours fared. Look at `connection.over` first. */
export const enum Delivery {
  /** ATN was false at its last ACK. */
  Clean,
  /** The host had other things to say after it. */
  Interrupted,
  Rejected,
}

const outgoing = Bytes.allocate(MAX_MESSAGE_BYTES);

export function sendMessage(code: Message): Delivery {
  outgoing[0] = code;
  return converse(1);
}

export function sendTwoByteMessage(code: Message, argument: u32): Delivery {
  outgoing[0] = code;
  outgoing[1] = argument;
  return converse(2);
}

/** Honours ATN. False if the connection is over. */
export function attend(): bool {
  if (!connection.over && port.attention()) converse(0);
  return !connection.over;
}

/** Opens WDTR and then SDTR, if the drive is set to and the host has not. */
export function negotiateIfDue(): void {
  if (!negotiation.due) return;
  const drive = connection.target.primary.bus;
  if (drive.wide) converse(negotiation.ask(Extended.Wdtr, outgoing));
  if (drive.maxOffset && !connection.over) converse(negotiation.ask(Extended.Sdtr, outgoing));
}

/** Sends the first `length` bytes of `outgoing`, if any, and deals with all that follows from them. */
function converse(length: i32): Delivery {
  let delivery = Delivery.Clean;
  let first = length > 0;
  do {
    const said = length > 0;
    if (said && !deliver(length)) break;
    if (said && !repliedTo) {
      negotiation.settle(true);
      break;
    }
    if (!said) {
      beginMessageOut();
      if (!receiveMessage()) break;
    }
    const rejected = said && received[0] == Message.MessageReject;
    if (first) delivery = rejected ? Delivery.Rejected : Delivery.Interrupted;
    first = false;
    length = rejected ? afterRejection() : react();
    while (length == 0 && !connection.over && port.attention()) length = receiveMessage() ? react() : 0;
  } while (length > 0 && !connection.over);
  negotiation.settle(false);
  return delivery;
}

/** Whether the host raised ATN on the last delivery. Its first message is then in `received`. */
let repliedTo = false;

/** MESSAGE IN, again for each MESSAGE PARITY ERROR. False if the connection is over. */
function deliver(length: i32): bool {
  for (let errors = 0; MESSAGE_IN.allowsRetry(errors); errors++) {
    connection.enter(Phase.MessageIn);
    for (let i = 0; i < length; i++) if (!connection.passed(port.sendByte(outgoing[i]))) return false;
    repliedTo = port.attention();
    if (repliedTo) {
      beginMessageOut();
      if (!receiveMessage()) return false;
      if (received[0] == Message.MessageParityError) continue;
    }
    // With nothing to go on with, a rejection is our last word.
    if (outgoing[0] == Message.MessageReject && !hasNexus()) connection.end();
    return !connection.over;
  }
  connection.end(MESSAGE_IN.sense);
  return false;
}

function afterRejection(): i32 {
  negotiation.settle(false);
  return 0;
}

/** Acts on the received message, and gives the length of our reply in `outgoing`. */
function react(): i32 {
  if (negotiation.isAnswer(received)) return negotiation.takeAnswer(received) ? 0 : reject();
  negotiation.settle(true);
  if (connection.over) return 0;
  if (received[0] == Message.MessageParityError) {
    // It follows no message of ours, which the standard calls catastrophic.
    connection.end();
    return 0;
  }
  if (received[0] != Message.Extended) return obey(received) ? 0 : reject();
  if (!negotiation.knows(received)) return reject();
  // SCSI-1 hosts negotiate before IDENTIFY. The real drives do not let them.
  if (hasNexus() || !connection.target.primary.profile.strictCdb) return negotiation.answer(received, outgoing);
  connection.end();
  return 0;
}

function reject(): i32 {
  outgoing[0] = Message.MessageReject;
  return 1;
}
