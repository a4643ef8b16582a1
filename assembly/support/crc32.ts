import { Bytes } from "./bytes";

const POLYNOMIAL: u32 = 0xedb88320;
const TABLE = new StaticArray<u32>(256);

for (let byte: u32 = 0; byte < 256; byte++) {
  let remainder = byte;
  for (let bit = 0; bit < 8; bit++) remainder = (remainder >> 1) ^ (remainder & 1 ? POLYNOMIAL : 0);
  TABLE[byte] = remainder;
}

/** The CRC of Ethernet and of DT transfers. Pass a result as `previous` to go on from it. */
export function crc32(bytes: Bytes, at: i32, length: i32, previous: u32 = 0): u32 {
  let remainder = ~previous;
  for (let i = at; i < at + length; i++) remainder = TABLE[(remainder ^ bytes[i]) & 0xff] ^ (remainder >> 8);
  return ~remainder;
}
