// A thread that sleeps takes longer to wake than a command takes on the bus. So after each answer the event loop is
// kept turning for a moment, in case the next command is on its way.

const VIGIL_MS = 0.5;
const LONGEST_REST = 1023;

/** What can be done meanwhile, and is of use only until the vigil ends. */
export interface Preparation {
  fetch(): void;
  drop(): void;
}

export class Vigil {
  private until = 0;
  private isOn = false;
  /** A vigil in vain may have kept the initiator itself from the processor. This many are then left out. */
  private rest = 0;
  private restLeft = 0;

  constructor(private readonly preparation?: Preparation) {}

  /** After an answer has gone out. */
  keep(): void {
    if (this.restLeft) return void this.restLeft--;
    if (!this.isOn) setImmediate(this.turn);
    else if (this.rest) this.rest--;
    this.isOn = true;
    this.preparation?.fetch();
    this.until = performance.now() + VIGIL_MS;
  }

  private readonly turn = (): void => {
    if (performance.now() < this.until) return void setImmediate(this.turn);
    this.isOn = false;
    this.preparation?.drop();
    this.restLeft = this.rest;
    this.rest = Math.min(2 * this.rest + 1, LONGEST_REST);
  };
}
