/** Watches the cable. Times are in nanoseconds since power-on; they may have fractions, and never go back. */
export interface BusObserver {
  /**
   * `driver` now asserts exactly `driven`, and the cable shows `lines`. This is also called when the cable does not
   * change, because another driver holds the same lines.
   */
  edge(time: number, lines: number, driver: number, driven: number): void;

  /**
   * The burst device has done whole, faultless handshakes in the current ST data phase, which `edge` did not see.
   * REQ and ACK were false before and are false after. `bytes` is valid only during the call.
   */
  burst(start: number, end: number, bytes: Uint8Array): void;

  /** The run is over. */
  finish(time: number): void;
}
