// Browsers have no CRC-32. This is gzip's, eight bytes at a time.

const POLYNOMIAL = 0xedb88320;

/** Entry `256 * n + byte` is the remainder of that byte followed by `n` zeros. */
let table: Int32Array | undefined;

function makeTable(): Int32Array {
  const made = new Int32Array(8 * 256);
  for (let at = 0; at < made.length; at++) {
    let value = at < 256 ? at : made[at - 256];
    for (let bit = 0; bit < 8; bit++) value = (value >>> 1) ^ (value & 1 ? POLYNOMIAL : 0);
    made[at] = value;
  }
  return made;
}

/** As a signed integer, which is how Parquet stores it. */
export function crc32(bytes: Uint8Array): number {
  const remainders = (table ??= makeTable());
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let crc = -1;
  let at = 0;
  for (const last = bytes.length - 8; at <= last; at += 8) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      remainders[0x700 | (low & 0xff)] ^
      remainders[0x600 | ((low >>> 8) & 0xff)] ^
      remainders[0x500 | ((low >>> 16) & 0xff)] ^
      remainders[0x400 | (low >>> 24)] ^
      remainders[0x300 | (high & 0xff)] ^
      remainders[0x200 | ((high >>> 8) & 0xff)] ^
      remainders[0x100 | ((high >>> 16) & 0xff)] ^
      remainders[high >>> 24];
  }
  for (; at < bytes.length; at++) crc = (crc >>> 8) ^ remainders[(crc ^ bytes[at]) & 0xff];
  return ~crc;
}
