// What DT phases carry in place of parity: bytes, pad up to a multiple of four, and a CRC over both, low byte first.
import { fullPort, port } from "../../ports";
import { Line } from "../../ports/port";
import { Bytes } from "../../support/bytes";
import { crc32 } from "../../support/crc32";
import { connection } from "../connection/connection";

export const CRC_BYTES = 4;

/** The last odd bytes of the data, the pad and the CRC. */
const trailer = Bytes.allocate(4 + CRC_BYTES);
const part = new Bytes();

/** A run of an information unit, in the direction of the phase. False on a bad CRC, or if the connection is over. */
export function moveRun(data: Bytes): bool {
  return move(data, false);
}

/** The same as a data group, whose pad and pCRC go with P_CRCA asserted. */
export function moveDataGroup(data: Bytes): bool {
  return move(data, true);
}

function move(data: Bytes, group: bool): bool {
  const sending = (connection.phase & Line.IO) != 0;
  const tail = data.length & 3;
  const body = data.length - tail;
  const crcAt = tail ? 4 : 0;
  const end = crcAt + CRC_BYTES;
  const flaggedFrom = group ? tail + (tail & 1) : end;

  if (sending) {
    trailer.fill(0, crcAt);
    trailer.copyFrom(0, data, body, tail);
    trailer.setLe32(crcAt, crc32(trailer, 0, crcAt, crc32(data, 0, body)));
  }
  if (!transfer(part.pointAt(data, 0, body)) || !transfer(part.pointAt(trailer, 0, flaggedFrom))) return false;
  if (group) {
    part.pointAt(trailer, flaggedFrom, end - flaggedFrom);
    if (!connection.passed(fullPort().transferGroupCrc(part, connection.agreement))) return false;
  }
  if (sending) return true;
  data.copyFrom(body, trailer, 0, tail);
  return trailer.le32(crcAt) == crc32(trailer, 0, crcAt, crc32(data, 0, body));
}

function transfer(bytes: Bytes): bool {
  if (bytes.length == 0) return true;
  port.startTransfer(bytes, bytes.length, connection.agreement);
  return connection.passed(port.finishTransfer());
}
