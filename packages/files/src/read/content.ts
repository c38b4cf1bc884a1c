import { bytesOf, isBytes } from '#encoder';
import type { RandomAccess } from '#formats';
import { CHUNK_SIZE } from '#platform';
import { isNotFound, type OpenFile } from '#store';
import { FILES_AT_ONCE } from './ahead.js';
import type { Chunks } from './chunks.js';
import { VanishedError, isStream, type Part } from './parts.js';
import { streamed } from './streamed.js';

/** The bytes of one part as they are: in a store, in memory or in a stream. */
export async function openContent(
  { file = '', content }: Part,
  onBytes: ((count: number) => void) | undefined,
): Promise<OpenFile> {
  if (isBytes(content)) return seekable(rangesOf(content));
  if (content instanceof Blob) return seekable(rangesOfBlob(content));
  if (isStream(content)) return streamed(content);
  const opened = await content.store.open(content.info.path).catch((cause: unknown) => {
    throw content.isListed && isNotFound(cause) ? new VanishedError(file, cause) : cause;
  });
  return onBytes ? counted(opened, onBytes) : opened;
}

/** Gives the parts in turn, and opens the next few meanwhile, if they are remote. */
export async function* openedAhead(parts: readonly Part[]): AsyncGenerator<Part> {
  const early = new Map<number, Promise<OpenFile>>();
  try {
    for (const [at, part] of parts.entries()) {
      parts.slice(at + 1, at + FILES_AT_ONCE).forEach(({ content }, offset) => {
        if (!('store' in content && content.store.isRemote) || early.has(at + 1 + offset)) return;
        const opening = content.store.open(content.info.path);
        // A failure is reported in its turn.
        opening.catch(() => undefined);
        early.set(at + 1 + offset, opening);
      });
      const { content } = part;
      if (!('store' in content)) {
        yield part;
        continue;
      }
      // A part may be opened again, to see which columns it has. An open file has only one reader.
      const open = (path: string): Promise<OpenFile> => {
        const opening = early.get(at) ?? content.store.open(path);
        early.delete(at);
        return opening;
      };
      yield { ...part, content: { ...content, store: { ...content.store, open } } };
    }
  } finally {
    await Promise.allSettled([...early.values()].map(async (file) => (await file).close()));
  }
}

function counted(file: OpenFile, onBytes: (count: number) => void): OpenFile {
  const { ranges } = file;
  const count = (bytes: Uint8Array): Uint8Array => (onBytes(bytes.length), bytes);
  async function* chunks(): Chunks {
    for await (const chunk of file.chunks) yield count(chunk);
  }
  return {
    chunks: chunks(),
    ranges: ranges && { ...ranges, read: (start, end) => ranges.read(start, end).then(count) },
    close: () => file.close(),
  };
}

export function rangesOf(bytes: Uint8Array): RandomAccess {
  const plain = bytesOf(bytes);
  return { size: plain.length, read: (start, end) => Promise.resolve(plain.subarray(start, end)) };
}

function rangesOfBlob(blob: Blob): RandomAccess {
  const read = async (start: number, end: number): Promise<Uint8Array> =>
    new Uint8Array(await blob.slice(start, end).arrayBuffer());
  return { size: blob.size, read };
}

function seekable(ranges: RandomAccess): OpenFile {
  async function* chunks(): Chunks {
    for (let at = 0; at < ranges.size; at += CHUNK_SIZE)
      yield await ranges.read(at, at + CHUNK_SIZE);
  }
  return { chunks: chunks(), ranges, close: () => Promise.resolve() };
}
