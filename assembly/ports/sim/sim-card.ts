import { BlockDevice, Io } from "../port";

/** An empty slot. */
@final
export class SimCard extends BlockDevice {
  poll(): bool {
    return false;
  }

  read(_sector: u64, _count: i32, _address: usize): Io {
    return Io.NoCard;
  }

  write(_sector: u64, _count: i32, _address: usize): Io {
    return Io.NoCard;
  }

  commit(): Io {
    return Io.NoCard;
  }
}
