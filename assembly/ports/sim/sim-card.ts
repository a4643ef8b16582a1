import { BlockDevice, Io, SECTOR_BYTES } from "../port";
import { CARD_HANDLE, Operation, request, Slot, slot, slotChanges } from "./storage-device";

/** A raw card image of the host. A slot that holds the host's files counts as a new card too, but has no sectors. */
@final
export class SimCard extends BlockDevice {
  private changes: u32 = 0;

  poll(): bool {
    const changes = slotChanges();
    if (changes == this.changes) return false;
    this.changes = this.serialNumber = changes;
    this.sectors = 0;
    if (slot() == Slot.Empty) return false;
    this.generation++;
    if (request.run(changes, Operation.Describe, CARD_HANDLE) != Io.Ok) return false;
    this.sectors = request.offset / SECTOR_BYTES;
    this.writable = request.length != 0;
    return false;
  }

  read(sector: u64, count: i32, address: usize): Io {
    return this.transfer(Operation.Read, sector, count, address);
  }

  write(sector: u64, count: i32, address: usize): Io {
    return this.transfer(Operation.Write, sector, count, address);
  }

  commit(): Io {
    return this.sectors ? Io.Ok : Io.NoCard;
  }

  sync(): Io {
    return request.run(this.changes, Operation.Sync, CARD_HANDLE);
  }

  private transfer(operation: Operation, sector: u64, count: i32, address: usize): Io {
    assert(count > 0 && address % 4 == 0);
    if (!this.sectors) return Io.NoCard;
    if (sector > this.sectors || (count as u64) > this.sectors - sector) return Io.Failed;
    return request.run(this.changes, operation, CARD_HANDLE, sector * SECTOR_BYTES, address, count * SECTOR_BYTES);
  }
}
