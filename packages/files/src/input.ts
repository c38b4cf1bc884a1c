import { open, type FileHandle } from 'node:fs/promises';
import { formatError } from '#errors';
import type { RandomAccess } from '#formats';
import { CHUNK_SIZE, chunksOf, gather, gunzip, peek, type Chunks } from './chunks.js';
import { asUtf8, utf16Of } from './encoding.js';
import { namingOf, type Naming } from './names.js';
import type { Format, ReadOptions } from './options.js';
import type { Part } from './parts.js';

/** One part, open, with its gzip undone and its format found. It is read in one of three ways. */
export interface Input {
  /** Absent if it has no bytes. */
  readonly format: Format | undefined;
  readonly naming: Naming;
  readonly head: Uint8Array;
  readonly isGzip: boolean;
  bytes(): Chunks;
  text(): Chunks;
  randomAccess(): Promise<RandomAccess>;
}

export interface InputOptions extends ReadOptions {
  /** Told how many more bytes have been read. */
  readonly onBytes?: ((count: number) => void) | undefined;
  /** Told the line of a header, when inference takes the text above it for a title. */
  readonly onTitle?: ((file: string | undefined, headerLine: number) => void) | undefined;
}

/* eslint-disable no-control-regex -- these match the first bytes of binary files */
const SIGNATURES: readonly (readonly [RegExp, Format])[] = [
  [/^PAR1[\0-\x1f]/, 'parquet'],
  [/^(ARROW1\0|\xff{4})/, 'arrow'],
];

const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^PK\x03\x04/, 'it is a zip archive or an Excel workbook; unpack it, or save it as CSV'],
  [/^\xd0\xcf\x11\xe0/, 'it is an old Excel workbook; save it as CSV'],
  [/^(\x28\xb5\x2f\xfd|BZh\d1AY&SY|\xfd7zXZ)/, 'it is compressed, but not with gzip; unpack it'],
  [/^(Obj\x01|ORC[\0-\x1f])/, 'it is Avro or ORC, which rowsmith cannot read'],
];
/* eslint-enable no-control-regex */

/** Opens a part for as long as `use` runs. */
export async function* withInput<T>(
  part: Part,
  options: InputOptions,
  use: (input: Input) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const path = part.content ? undefined : (part.copy ?? part.file);
  const handle = path === undefined ? undefined : await open(path);
  const raw = handle ? fileChunks(handle, options) : chunksOf(part.content ?? new Uint8Array(0));
  let unpacked: Chunks | undefined;
  try {
    const stored = await peek(raw, 64);
    const isGzip = stored.head[0] === 0x1f && stored.head[1] === 0x8b;
    unpacked = isGzip ? gunzip(stored.all) : undefined;
    const { head, all } = unpacked ? await peek(unpacked, 64) : stored;
    const naming = namingOf(part.file);
    yield* use({
      format: head.length === 0 ? undefined : formatOf(head, options.format ?? naming.format),
      naming,
      head,
      isGzip,
      bytes: () => all,
      text: () => asUtf8(all, options.encoding),
      async randomAccess() {
        const stats = isGzip ? undefined : await handle?.stat();
        if (handle && stats?.isFile())
          return { size: stats.size, read: (start, end) => readRange(handle, start, end, options) };
        const bytes =
          !isGzip && part.content instanceof Uint8Array ? part.content : await gather(all);
        const plain = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
        return {
          size: plain.length,
          read: (start, end) => Promise.resolve(plain.subarray(start, end)),
        };
      },
    });
  } finally {
    await unpacked?.return();
    await raw.return();
    await handle?.close();
  }
}

/** `withInput`, for one answer. */
export async function fromInput<T>(
  part: Part,
  options: InputOptions,
  ask: (input: Input) => Promise<T>,
): Promise<T> {
  const answers: T[] = [];
  const answer = async function* (input: Input): AsyncGenerator<T> {
    yield await ask(input);
  };
  for await (const one of withInput(part, options, answer)) answers.push(one);
  return answers[0];
}

function formatOf(head: Uint8Array, named: Format | undefined): Format {
  const start = Buffer.from(head.subarray(0, 64)).toString('latin1');
  const signed = SIGNATURES.find(([signature]) => signature.test(start))?.[1];
  if (signed) return signed;
  const problem = FOREIGN.find(([signature]) => signature.test(start))?.[1];
  if (problem) throw formatError('the data cannot be read', 'malformed', problem);
  if (named) return named;
  const text = new TextDecoder(utf16Of(head)).decode(head.subarray(0, 64));
  return /^\s*(\{|\[\s*[{\]])/.test(text) ? 'json' : 'csv';
}

async function* fileChunks(handle: FileHandle, { onBytes }: InputOptions): Chunks {
  for (;;) {
    const chunk = new Uint8Array(CHUNK_SIZE);
    const { bytesRead } = await handle.read(chunk, 0, chunk.length, null);
    if (bytesRead === 0) return;
    onBytes?.(bytesRead);
    yield chunk.subarray(0, bytesRead);
  }
}

async function readRange(
  handle: FileHandle,
  start: number,
  end: number,
  { onBytes }: InputOptions,
): Promise<Uint8Array> {
  const bytes = new Uint8Array(end - start);
  for (let filled = 0; filled < bytes.length;) {
    const { bytesRead } = await handle.read(
      bytes,
      filled,
      Math.min(bytes.length - filled, 2 ** 30),
      start + filled,
    );
    if (bytesRead === 0)
      throw formatError(
        'the data cannot be read',
        'truncated',
        'the file shrank while it was read',
      );
    filled += bytesRead;
  }
  onBytes?.(bytes.length);
  return bytes;
}
