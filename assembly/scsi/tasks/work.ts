import { port } from "../../ports";
import { SenseData } from "../sense/sense";
import { Prediction } from "./prediction";

export const NEVER: u64 = u64.MAX_VALUE;

/** What a logical unit keeps only behind FULL_BUS. Times are in microseconds. */
@final
export class Work {
  /** The end of the disconnect time limit that began when its last task disconnected. */
  quietUntil: u64 = 0;
  /** The running task has neither data nor status before this. */
  busyUntil: u64 = 0;
  /** When it takes its next steps, if it has some left. */
  nextTurn: u64 = 0;
  /** The running task is to end with `remark`, unless it has worse to report. */
  hasRemark: bool = false;
  remarkPredicts: bool = false;
  readonly remark: SenseData = new SenseData();
  readonly prediction: Prediction = new Prediction();

  get isBusy(): bool {
    return this.busyUntil != 0 && port.micros() < this.busyUntil;
  }

  begin(): void {
    this.busyUntil = 0;
    this.hasRemark = false;
  }

  lastUntil(time: u64): void {
    this.busyUntil = max(this.busyUntil, time);
  }

  /** A later remark displaces an earlier one. */
  addRemark(code: i32, predicts: bool = false): SenseData {
    this.hasRemark = true;
    this.remarkPredicts = predicts;
    return this.remark.report(code);
  }
}
