import { type HostAdapter, Status } from "../../host-sim/index.js";

export const ULTRASTAR = "IC35L036UWDY10";
export const TEST_UNIT_READY = [0, 0, 0, 0, 0, 0];
export const inquiry = (length: number) => [0x12, 0, 0, 0, length, 0];

/** A seeded source of whole numbers below `limit`. */
export function seeded(seed: number) {
  let state = Math.imul(seed + 1, 0x9e3779b1) | 1;
  return (limit: number) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
}

export function noise(length: number, seed: number) {
  const random = seeded(seed);
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at++) bytes[at] = random(256);
  return bytes;
}

/** Takes the unit attentions. False if the drive still does not say GOOD. */
export function becomesReady(host: HostAdapter, target: number) {
  return [1, 2, 3, 4].some(() => host.command({ target, cdb: TEST_UNIT_READY }).status === Status.Good);
}

/** Sense key and additional sense code, as in "0b/47". */
export function senseOf({ sense }: { sense?: Uint8Array }) {
  return (
    sense &&
    Buffer.from([sense[2] & 0x0f, sense[12]])
      .toString("hex")
      .replace(/../, "$&/")
  );
}
