/** Wrong usage or unreadable input. The command line prints the message alone, and exits with 2. */
export class InputError extends Error {
  override name = "InputError";
}

/** A check or a command failed. The command line prints the message alone, and exits with 1. */
export class FailureError extends Error {
  override name = "FailureError";
}
