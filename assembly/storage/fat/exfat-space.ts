import { SECTOR_BYTES } from "../../ports/port";
import { Chain } from "./chain";
import { FIRST_CLUSTER } from "./layout";
import { Space } from "./space";
import { Table } from "./table";

/** exFAT, where a bitmap says what is free. */
@final
export class ExFatSpace extends Space {
  constructor(
    table: Table,
    private bitmap: Chain,
  ) {
    super(table);
  }

  audit(chain: Chain): void {
    for (let index: u32 = 0; index < chain.clusters && chain.locate(index); index = chain.runIndex + chain.runLength) {
      const first = chain.runCluster;
      const end = first + chain.runLength;
      if (this.findFree(first, end) != end && this.table.cache.ok) this.table.untrusted = true;
    }
  }

  /** PercentInUse is only a hint, and not worth a write to the boot sector. */
  summarize(): void {}

  protected findFree(cluster: u32, end: u32): u32 {
    const endBit = end - FIRST_CLUSTER;
    let bit = cluster - FIRST_CLUSTER;
    while (bit < endBit) {
      const sector = this.table.cache.read(this.bitmap.sectorAt(bit >> 3));
      for (let at: i32 = (bit >> 3) & (SECTOR_BYTES - 4); at < SECTOR_BYTES; at += 4) {
        const free = ~load<u32>(sector.span(at, 4)) >> (bit & 31);
        if (free) return min(bit + ctz(free), endBit) + FIRST_CLUSTER;
        if ((bit | 31) >= endBit - 1) return end;
        bit = (bit | 31) + 1;
      }
    }
    return end;
  }

  protected mark(cluster: u32, used: bool): void {
    const bit = cluster - FIRST_CLUSTER;
    const sector = this.table.cache.edit(this.bitmap.sectorAt(bit >> 3));
    const at: i32 = (bit >> 3) & (SECTOR_BYTES - 1);
    const mask: u32 = 1 << (bit & 7);
    sector[at] = used ? sector[at] | mask : sector[at] & ~mask;
  }
}
