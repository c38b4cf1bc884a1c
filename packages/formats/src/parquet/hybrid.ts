// hyparquet has this decoder too, but it runs for as long as a corrupt run's length tells it to.

/** Fills `output` from runs and bit-packed groups of `width` bits, as Parquet's Encodings.md has them. */
export function decodeHybrid(
  bytes: Uint8Array,
  width: number,
  output: Int32Array | Uint8Array,
): void {
  if (width > 31) throw new RangeError(`a bit width of ${width}`);
  let at = 0;
  for (let filled = 0; filled < output.length;) {
    let header = 0;
    for (let scale = 1, byte = 0x80; byte >= 0x80; scale *= 128) {
      if (at >= bytes.length) throw new RangeError('its values end early');
      byte = bytes[at++];
      header += (byte & 0x7f) * scale;
    }
    const isPacked = header % 2 === 1;
    const groups = Math.floor(header / 2);
    const count = Math.min(isPacked ? 8 * groups : groups, output.length - filled);
    const size = Math.ceil((isPacked ? count * width : width) / 8);
    if (!(at + size <= bytes.length)) throw new RangeError('its values end early');

    if (isPacked) unpackBits(bytes, at, width, output, filled, count);
    else
      output.fill(
        bytes.subarray(at, at + size).reduceRight((value, byte) => value * 256 + byte, 0),
        filled,
        filled + count,
      );
    at += size;
    filled += count;
  }
}

export function unpackBits(
  bytes: Uint8Array,
  start: number,
  width: number,
  output: Int32Array | Uint8Array,
  first: number,
  count: number,
): void {
  const mask = 2 ** width - 1;
  let at = start;
  let spare = 0;
  let spareBits = 0;
  for (let index = first; index < first + count; index++) {
    let value = spare;
    let bits = spareBits;
    let byte = spare;
    let taken = width;
    while (bits < width) {
      byte = bytes[at++];
      value |= byte << bits;
      taken = width - bits;
      bits += 8;
    }
    output[index] = value & mask;
    spare = byte >> taken;
    spareBits = bits - width;
  }
}
