import { Text } from "../../support/text";

/** What a drive makes of the image that its loader puts in. */
export abstract class Medium {
  /** Logs the reason if it cannot be used. */
  abstract open(path: Text): bool;
  abstract close(): void;
}
