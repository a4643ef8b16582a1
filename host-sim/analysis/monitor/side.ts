const NOBODY = -(2 ** 30);

/** One end of a connection, while it has only the handshake's rules to mind. Its lines are then read off the cable. */
export class Side {
  driver = NOBODY;
  /** What the cable shows of these lines is what this side drives. */
  owned = 0;
  /** The lines whose change needs all the rules. */
  fixed = 0;

  /** `routine` are the lines that it can change inside the phase. */
  relax(driver: number, driven: number, routine: number): void {
    this.driver = driver;
    this.owned = driven | routine;
    this.fixed = ~routine;
  }

  /** Ends that time, and brings its entry in `driven` up to date. */
  tighten(lines: number, driven: Int32Array): void {
    if (this.driver !== NOBODY) driven[this.driver] = lines & this.owned;
    this.driver = NOBODY;
  }
}
