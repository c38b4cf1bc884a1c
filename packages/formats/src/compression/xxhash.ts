// The checksums of LZ4 and Zstandard frames, from xxhash_spec.md, with a seed of 0. No library fits
// `fromArrow`, which is synchronous and runs in browsers: Node has no xxHash, xxhash-wasm starts
// asynchronously, @node-rs/xxhash is native, and js-xxhash lacks the 64-bit hash.

const [A1, A2, A3, A4, A5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];

function mix32(sum: number, bits: number, prime: number): number {
  return Math.imul((sum << bits) | (sum >>> (32 - bits)), prime);
}

export function xxHash32(bytes: Uint8Array): number {
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  const lanes = Int32Array.of(A1 + A2, A2, 0, -A1);
  let at = 0;
  for (const end = length - (length % 16); at < end; at += 4) {
    const lane = (at >> 2) & 3;
    lanes[lane] = mix32(lanes[lane] + Math.imul(view.getInt32(at, true), A2), 13, A1);
  }
  let hash = length;
  if (length < 16) hash += A5;
  else [1, 7, 12, 18].forEach((bits, lane) => (hash += mix32(lanes[lane], bits, 1)));
  for (; at + 4 <= length; at += 4)
    hash = mix32(hash + Math.imul(view.getInt32(at, true), A3), 17, A4);
  for (; at < length; at++) hash = mix32(hash + Math.imul(bytes[at], A5), 11, A1);
  hash = Math.imul(hash ^ (hash >>> 15), A2);
  hash = Math.imul(hash ^ (hash >>> 13), A3);
  return (hash ^ (hash >>> 16)) >>> 0;
}

const B1 = 0x9e3779b185ebca87n;
const B2 = 0xc2b2ae3d27d4eb4fn;
const B3 = 0x165667b19e3779f9n;
const B4 = 0x85ebca77c2b2ae63n;
const B5 = 0x27d4eb2f165667c5n;

function mix64(sum: bigint, bits: bigint, prime: bigint): bigint {
  const word = BigInt.asUintN(64, sum);
  return BigInt.asUintN(64, ((word << bits) | (word >> (64n - bits))) * prime);
}

/** The low 32 bits, which are all that Zstandard keeps. */
export function xxHash64Low(bytes: Uint8Array): number {
  const { length } = bytes;
  const view = new DataView(bytes.buffer, bytes.byteOffset, length);
  let at = length - (length % 32);
  let hash = B5;
  if (length >= 32) {
    const lanes = lanesOf(view, at);
    hash = [1n, 7n, 12n, 18n].reduce((sum, bits, lane) => sum + mix64(lanes[lane], bits, 1n), 0n);
    for (const lane of lanes) hash = (hash ^ mix64(lane * B2, 31n, B1)) * B1 + B4;
  }
  hash += BigInt(length);
  for (; at + 8 <= length; at += 8)
    hash = mix64(hash ^ mix64(view.getBigUint64(at, true) * B2, 31n, B1), 27n, B1) + B4;
  for (; at + 4 <= length; at += 4)
    hash = mix64(hash ^ (BigInt(view.getUint32(at, true)) * B1), 23n, B2) + B3;
  for (; at < length; at++) hash = mix64(hash ^ (BigInt(bytes[at]) * B5), 11n, B1);
  hash = BigInt.asUintN(64, hash);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 33n)) * B2);
  hash = BigInt.asUintN(64, (hash ^ (hash >> 29n)) * B3);
  return Number(BigInt.asUintN(32, hash ^ (hash >> 32n)));
}

/** V8 compiles this to 64-bit arithmetic only while each step is cut to 64 bits in place. */
function lanesOf(view: DataView, end: number): BigUint64Array {
  const lanes = BigUint64Array.of(B1 + B2, B2, 0n, -B1);
  const primes = BigUint64Array.of(B1, B2);
  for (let at = 0; at < end; at += 8) {
    const lane = (at >> 3) & 3;
    const sum = BigInt.asUintN(64, lanes[lane] + view.getBigUint64(at, true) * primes[1]);
    lanes[lane] = BigInt.asUintN(64, ((sum << 31n) | (sum >> 33n)) * primes[0]);
  }
  return lanes;
}
