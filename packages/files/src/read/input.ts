import { runInScope, type Warn } from '#errors';
import { Window, formatNamed, type Format, type FormatInput } from '#formats';
import { platform } from '#platform';
import { withFileName } from '../errors.js';
import { parseFileName } from '../names.js';
import type { ReadOptions } from '../options.js';
import { allBytes, peek, withPauses } from './chunks.js';
import { openContent, rangesOf } from './content.js';
import { HEAD_SIZE, detectFormat, hasLine } from './detect.js';
import { asUtf8 } from './encoding.js';
import type { Part } from './parts.js';

/** One part, open, with its gzip undone and its format found. */
export interface PartInput extends FormatInput {
  /** Absent if it has no bytes. */
  readonly format: Format | undefined;
  readonly head: Uint8Array;
  readonly isGzip: boolean;
}

export interface InputOptions extends ReadOptions {
  /** Told how many more bytes have been read. */
  readonly onBytes?: ((count: number) => void) | undefined;
}

/** Opens a part while `use` runs, and names it in errors. Without `onWarning` it gives no warnings. */
export async function* streamInput<T>(
  part: Part,
  options: InputOptions,
  use: (input: PartInput) => AsyncIterable<T>,
): AsyncGenerator<T> {
  const stored = await openContent(part, options.onBytes);
  const closed = new AbortController();
  try {
    const raw = await peek(stored.chunks, 2);
    const isGzip = raw.head[0] === 0x1f && raw.head[1] === 0x8b;
    const unpacked = isGzip ? platform.gunzip(raw.all, closed.signal) : raw.all;
    const { head, all } = await peek(
      stored.ranges ? unpacked : withPauses(unpacked),
      HEAD_SIZE,
      hasLine,
    );
    const name = parseFileName(part.file);
    const named = options.format === undefined ? name.format : formatNamed(options.format);
    const seekable = isGzip ? undefined : stored.ranges;
    const warn: Warn = (code, message, line) =>
      options.onWarning?.({ code, message, file: part.file, line });
    yield* use({
      format: head.length === 0 ? undefined : detectFormat(head, named),
      extension: name.extension,
      head,
      isGzip,
      isSeekable: seekable !== undefined,
      zlib: platform.zlib,
      warn,
      bytes: () => all,
      text: () => new Window(asUtf8(head, all, options.encoding, warn), !stored.ranges),
      randomAccess: async () => seekable ?? rangesOf(await allBytes(all)),
    });
  } catch (error) {
    throw withFileName(part.file, error);
  } finally {
    closed.abort();
    await stored.close();
  }
}

/** `streamInput`, for one result. */
export function fromInput<T>(
  part: Part,
  options: InputOptions,
  task: (input: PartInput) => Promise<T>,
): Promise<T> {
  return runInScope((use) => streamInput(part, options, use), task);
}
