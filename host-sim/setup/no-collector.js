// The compiler takes any runtime of one's own for its garbage collector: it makes every function keep a shadow stack,
// and counts on new objects being zeroed for it. Ours only allocates, and no option says so.
import { Transform } from "assemblyscript/transform";

const STUB_RUNTIME = 0;

export default class NoCollector extends Transform {
  /** @returns {void} */
  afterParse() {
    Object.assign(this.program.options, { runtime: STUB_RUNTIME, stackSize: 0 });
    this.program.module.useShadowStack = false;
  }
}
