// Gives out clusters and takes them back. A cluster is marked used before anything points to it, and free only after
// nothing does, so a power cut can lose clusters but never share them.
import { Io } from "../../ports/port";
import { Chain } from "./chain";
import { FIRST_CLUSTER } from "./layout";
import { END_OF_CHAIN, Table } from "./table";

export abstract class Space {
  /** Where the search for a free cluster starts. */
  protected hint: u32 = FIRST_CLUSTER;
  /** Saves searching a full card again. */
  private mostFree: u32 = u32.MAX_VALUE;

  constructor(protected table: Table) {}

  /** The first free cluster from `cluster` and before `end`, or `end`. */
  protected abstract findFree(cluster: u32, end: u32): u32;
  protected abstract mark(cluster: u32, used: bool): void;
  /** Stops all allocation if a cluster of the chain is marked free. */
  abstract audit(chain: Chain): void;
  /** Brings any summary on the card up to date. */
  abstract summarize(): void;

  /** Adds all `count` clusters or none. They are not the file's until `attach`. */
  extend(chain: Chain, count: u32): bool {
    const cache = this.table.cache;
    if (this.table.untrusted) return cache.fail();
    if (!this.hasRoom(count)) return cache.fail(Io.Full);
    while (count-- > 0 && cache.ok) {
      const adjacent = chain.clusters ? chain.last + 1 : 0;
      const fits = this.table.layout.isCluster(adjacent) && this.findFree(adjacent, adjacent + 1) == adjacent;
      const cluster = fits ? adjacent : this.nextFree();
      if (!cluster) return cache.fail(Io.Full);
      this.mark(cluster, true);
      if (chain.contiguous && adjacent && !fits) this.writeOutChain(chain);
      if (!chain.contiguous) this.link(chain, cluster);
      chain.append(cluster, 1);
    }
    return cache.ok;
  }

  /** Makes the FAT agree with the chain. */
  attach(chain: Chain): void {
    if (chain.joint) this.table.set(chain.joint, chain.afterJoint);
    else if (chain.overlong) this.table.set(chain.last, END_OF_CHAIN);
    chain.joint = chain.runLength = 0;
    chain.overlong = false;
  }

  /** Frees all but the first `keep` clusters of an attached chain, whose entry no longer counts on the others. */
  release(chain: Chain, keep: u32): void {
    let fragments = chain.fragments;
    let index = keep;
    if (index >= chain.clusters) return;
    // Each fragment is found before the link to it is cut.
    const last = keep && chain.locate(keep - 1) ? chain.runCluster + (keep - 1 - chain.runIndex) : 0;
    chain.locate(index);
    if (last && !chain.contiguous) this.table.set(last, END_OF_CHAIN);
    while (index < chain.clusters && this.table.cache.ok) {
      if (chain.runIndex == index) fragments--;
      const first = chain.runCluster + (index - chain.runIndex);
      const end = chain.runCluster + chain.runLength;
      index += end - first;
      if (index < chain.clusters) chain.locate(index);
      for (let cluster = first; cluster < end && !this.table.untrusted; cluster++) this.mark(cluster, false);
    }
    this.mostFree = u32.MAX_VALUE;
    if (this.table.cache.ok) chain.shorten(keep, fragments);
  }

  private get end(): u32 {
    return FIRST_CLUSTER + this.table.layout.clusters;
  }

  private hasRoom(count: u32): bool {
    if (count > this.mostFree) return false;
    const first = this.nextFree();
    let found: u32 = first ? 1 : 0;
    for (let cluster = first; found && found < count && this.table.cache.ok; found++) {
      cluster = this.freeFrom(cluster + 1);
      if (cluster == first) break;
    }
    if (found < count && this.table.cache.ok) this.mostFree = found;
    return found >= count;
  }

  /** 0 if there is none. */
  private nextFree(): u32 {
    const cluster = this.freeFrom(this.hint);
    if (cluster) this.hint = cluster;
    return cluster;
  }

  /** Goes round past the last cluster. */
  private freeFrom(start: u32): u32 {
    let cluster = this.findFree(start, this.end);
    if (cluster < this.end) return cluster;
    cluster = this.findFree(FIRST_CLUSTER, start);
    return cluster < start ? cluster : 0;
  }

  private link(chain: Chain, cluster: u32): void {
    this.table.set(cluster, END_OF_CHAIN);
    if (chain.joint) {
      this.table.set(chain.last, cluster);
    } else if (chain.clusters) {
      this.attach(chain);
      chain.joint = chain.last;
      chain.afterJoint = cluster;
    }
  }

  /** Nobody reads these entries until the directory entry loses NoFatChain. */
  private writeOutChain(chain: Chain): void {
    const last = chain.last;
    for (let cluster = chain.first; cluster < last && this.table.cache.ok; cluster++)
      this.table.set(cluster, cluster + 1);
    this.table.set(last, END_OF_CHAIN);
    chain.contiguous = false;
  }
}
