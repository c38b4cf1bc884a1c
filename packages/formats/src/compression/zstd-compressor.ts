import { concatBytes } from '../column-ops.js';

/** The library's memory grows to fit its largest input and never shrinks, so a large one is cut up. */
const FRAME_SIZE = 2 ** 22;

/** Loads Zstandard's own compressor, as WebAssembly. */
export async function zstdCompressor(): Promise<(bytes: Uint8Array) => Uint8Array> {
  const { Zstd } = await import('@hpcc-js/wasm-zstd');
  const zstd = await Zstd.load();
  return (bytes) => {
    const frames: Uint8Array[] = [];
    for (let at = 0; at === 0 || at < bytes.length; at += FRAME_SIZE)
      frames.push(zstd.compress(bytes.subarray(at, at + FRAME_SIZE)));
    return frames.length === 1 ? frames[0] : concatBytes(frames);
  };
}
