import { formatError, type Warn } from '#errors';
import { Window, isArrow, type RandomAccess } from '#formats';
import { gather, gunzip, peek, withPauses, type Chunks } from './chunks.js';
import { asUtf8, utf16Of } from './encoding.js';
import { namingOf, type Naming } from './names.js';
import type { Format, ReadOptions } from './options.js';
import type { Part } from './parts.js';
import { openStored, rangesOf } from './stored.js';

/** One part, open, with its gzip undone and its format found. It is read in one of three ways. */
export interface Input {
  /** Absent if it has no bytes. */
  readonly format: Format | undefined;
  readonly naming: Naming;
  readonly head: Uint8Array;
  readonly isGzip: boolean;
  /** Whether `randomAccess` can do without holding all of the bytes. */
  readonly isSeekable: boolean;
  readonly warn: Warn;
  bytes(): Chunks;
  text(): Window;
  randomAccess(): Promise<RandomAccess>;
}

export interface InputOptions extends ReadOptions {
  /** Told how many more bytes have been read. */
  readonly onBytes?: ((count: number) => void) | undefined;
}

/* eslint-disable no-control-regex -- these match the first bytes of binary files */
const PARQUET = /^PAR1[\0-\x1f]/;

const FOREIGN: readonly (readonly [RegExp, string])[] = [
  [/^PK\x03\x04/, 'it is a zip archive or an Excel workbook; unpack it, or save it as CSV'],
  [/^\xd0\xcf\x11\xe0/, 'it is an old Excel workbook; save it as CSV'],
  [/^(\x28\xb5\x2f\xfd|BZh\d1AY&SY|\xfd7zXZ)/, 'it is compressed, but not with gzip; unpack it'],
  [/^(Obj\x01|ORC[\0-\x1f])/, 'it is Avro or ORC, which rowsmith cannot read'],
  [/^%PDF-\d/, 'it is a PDF document, and not text'],
];
/* eslint-enable no-control-regex */

/** Opens a part for as long as `use` runs. Without `onWarning` it gives no warnings. */
export async function* withInput<T>(
  part: Part,
  options: InputOptions,
  use: (input: Input) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const stored = await openStored(part, options.onBytes);
  const closed = new AbortController();
  try {
    const raw = await peek(stored.chunks, 2);
    const isGzip = raw.head[0] === 0x1f && raw.head[1] === 0x8b;
    const unpacked = isGzip ? gunzip(raw.all, closed.signal) : raw.all;
    const { head, all } = await peek(stored.whole ? unpacked : withPauses(unpacked), 64, hasLine);
    const naming = namingOf(part.file);
    const seekable = isGzip ? undefined : stored.whole;
    const warn: Warn = (code, message, line) =>
      options.onWarning?.({ code, message, file: part.file, line });
    yield* use({
      format: head.length === 0 ? undefined : formatOf(head, options.format ?? naming.format),
      naming,
      head,
      isGzip,
      isSeekable: seekable !== undefined,
      warn,
      bytes: () => all,
      text: () => new Window(asUtf8(head, all, options.encoding, warn), !stored.whole),
      randomAccess: async () => seekable ?? rangesOf(await gather(all)),
    });
  } finally {
    closed.abort();
    await stored.close();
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

function latin1(head: Uint8Array): string {
  return String.fromCharCode(...head.subarray(0, 64));
}

/** A line of text, or a JSON object, is enough to tell the format by. */
function hasLine(head: Uint8Array): boolean {
  return /\w[^]*[\r\n}]/.test(latin1(head));
}

function formatOf(head: Uint8Array, named: Format | undefined): Format {
  const start = latin1(head);
  if (PARQUET.test(start)) return 'parquet';
  if (isArrow(head)) return 'arrow';
  const problem = FOREIGN.find(([signature]) => signature.test(start))?.[1];
  if (problem) throw formatError('the data cannot be read', 'malformed', problem);
  if (named) return named;
  const text = new TextDecoder(utf16Of(head)).decode(head.subarray(0, 64));
  return /^\s*(\{|\[\s*[{["\]])/.test(text) ? 'json' : 'csv';
}
