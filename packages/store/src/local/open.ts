import { open, type FileHandle } from 'node:fs/promises';
import { formatError } from '#errors';
import { CHUNK_SIZE } from '#platform';
import type { OpenFile } from '../store.js';

export async function openLocalFile(path: string): Promise<OpenFile> {
  const handle = await open(path);
  const stats = await handle.stat();
  const chunks = chunksOf(handle);
  if (!stats.isFile()) {
    // Closing waits for a read that is under way, which on a pipe may be for ever.
    const close = (): Promise<void> => Promise.resolve(void handle.close().catch(() => undefined));
    return { chunks, ranges: undefined, close };
  }
  const read = (start: number, end: number): Promise<Uint8Array> => readRange(handle, start, end);
  return { chunks, ranges: { size: stats.size, read }, close: () => handle.close() };
}

async function* chunksOf(handle: FileHandle): OpenFile['chunks'] {
  for (;;) {
    const chunk = new Uint8Array(CHUNK_SIZE);
    const { bytesRead } = await handle.read(chunk, 0, chunk.length, null);
    if (bytesRead === 0) return;
    yield chunk.subarray(0, bytesRead);
  }
}

export async function readRange(
  handle: FileHandle,
  start: number,
  end: number,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  for (let filled = 0; filled < bytes.length;) {
    const length = Math.min(bytes.length - filled, 2 ** 30);
    const { bytesRead } = await handle.read(bytes, filled, length, start + filled);
    if (bytesRead === 0)
      throw formatError(
        'the data cannot be read',
        'truncated',
        'the file shrank while it was read',
      );
    filled += bytesRead;
  }
  return bytes;
}
