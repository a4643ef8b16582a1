/** The control timing of SCSI-2, in nanoseconds. */
export const enum Delay {
  Deskew = 45,
  BusSettle = 400,
  DataRelease = 400,
  BusClear = 800,
  BusFree = 800,
  Arbitration = 2_400,
  SelectionAbort = 200_000,
  Disconnection = 200_000,
  SelectionTimeout = 250_000_000,
}
