import { coreOf, errorOf, type Encoder, type EncoderCore, type Fault } from '#encoder';
import { formatIssue } from '#errors';
import type { ReadBatch } from '#formats';
import { bindPart, type BoundPart } from './bound-part.js';
import { checkCellKeys } from './heeded-options.js';
import { fromInput, streamInput, type PartInput, type InputOptions } from './input.js';
import { checkPermissive, mergedIssues, partialRow } from './modes.js';
import { checkReadOptions, type ReadOptions } from '../options.js';
import { withParts, type DataSource, type Part } from './parts.js';
import { warnerOf } from '../warnings.js';

/** A row group can hold far more rows than a caller wants at once. */
const MOST_ROWS = 16_384;

/** Reads all of a source. Whatever has a schema or a header is checked before the first row. */
export async function readRows<T>(
  source: DataSource,
  encoder: Encoder<T>,
  options: ReadOptions = {},
): Promise<T[]> {
  const { core, settled, mayRepeat } = beginRead(encoder, options);
  const readAll = async (parts: readonly Part[]): Promise<T[]> => {
    const batches: T[][] = [];
    for await (const batch of readParts(parts, core, settled)) batches.push(batch);
    return joined(batches);
  };
  return withParts(source, readAll, mayRepeat);
}

/** Reads a source in batches of some thousand rows, in memory that does not grow with its size. */
export async function* readBatches<T>(
  source: DataSource,
  encoder: Encoder<T>,
  options: ReadOptions = {},
): AsyncIterable<T[]> {
  const { core, settled, mayRepeat } = beginRead(encoder, options);
  const start = async (parts: Part[]): Promise<[AsyncGenerator<T[]>, T[][]]> => {
    const batches = readParts(parts, core, settled);
    const next = await batches.next();
    return [batches, next.done ? [] : [next.value]];
  };
  const [batches, first] = await withParts(source, start, mayRepeat);
  try {
    // Taken out of its list, so that it is not held for the rest of the read.
    yield* first.splice(0);
    yield* batches;
  } finally {
    await batches.return(undefined);
  }
}

/** A read may start again on a replaced folder, unless `onMalformed` has been told of the old one. */
function beginRead<T>(
  encoder: Encoder<T>,
  options: ReadOptions,
): { core: EncoderCore<T>; settled: ReadOptions; mayRepeat: () => boolean } {
  checkReadOptions(options);
  const { onMalformed } = options;
  let hasTold = false;
  const settled: ReadOptions = {
    ...options,
    onMalformed: onMalformed && ((row) => ((hasTold = true), onMalformed(row))),
  };
  return { core: coreOf(encoder), settled, mayRepeat: () => !hasTold };
}

export async function* readParts<T>(
  parts: readonly Part[],
  core: EncoderCore<T>,
  given: InputOptions,
): AsyncGenerator<T[]> {
  const options = { ...given, onWarning: warnerOf(given) };
  // The first part is bound anyway before it gives a row.
  await checkParts(parts.slice(1), core, options);
  for (const part of parts)
    yield* streamInput(part, options, (input) => readPart(part, input, core, options));
}

/** Binds each part that has a schema or a header. It reads no row, and leaves warnings to the read. */
export async function checkParts<T>(
  parts: readonly Part[],
  core: EncoderCore<T>,
  options: InputOptions,
): Promise<void> {
  if (options.mode === 'permissive') checkPermissive(core);
  checkCellKeys(options, core.name, core.target);
  const quietly = { ...options, onBytes: undefined, onWarning: undefined };
  for (const part of parts)
    await fromInput(part, quietly, (input) => bindPart(part, input, core, options));
}

async function* readPart<T>(
  part: Part,
  input: PartInput,
  core: EncoderCore<T>,
  options: ReadOptions,
): AsyncGenerator<T[]> {
  const opened = await bindPart(part, input, core, options);
  if (!opened) return;
  let firstRow = 0;
  for await (const batch of opened.batches) {
    yield* valuesOf(batch, opened, core, options, { file: part.file, firstRow });
    firstRow += batch.batch.length;
  }
}

async function* valuesOf<T>(
  { batch, faults, locate }: ReadBatch,
  { bound }: BoundPart<T>,
  core: EncoderCore<T>,
  { mode = 'failfast', onMalformed }: ReadOptions,
  { file, firstRow }: { file: string | undefined; firstRow: number },
): AsyncGenerator<T[]> {
  const reader = bound.open(batch);
  const faulty = [...(faults?.keys() ?? [])].sort((a, b) => b - a);

  /** What stands for a malformed row. */
  const instead = async (index: number, fault: Fault | undefined): Promise<T[]> => {
    const found = faults?.get(index);
    const issues = mergedIssues(found, fault?.issues ?? []);
    const { line, text } = locate?.(index) ?? {};
    const row = firstRow + index;
    const error = (): Error =>
      errorOf({ issues, cause: found?.cause ?? fault?.cause }, core.name, { row, file, line });
    if (mode === 'failfast') throw error();
    await onMalformed?.({ file, row, line, text, issues });
    if (mode === 'dropmalformed') return [];
    const kept = partialRow(
      core,
      bound,
      batch,
      index,
      found?.isBroken ?? false,
      text ?? issues.map(formatIssue).join('; '),
    );
    if (kept.length === 0) throw error();
    return kept;
  };

  for (let at = 0; at < batch.length;) {
    const values: T[] = [];
    for (const end = Math.min(batch.length, at + MOST_ROWS); at < end;) {
      const stop = Math.min(faulty.at(-1) ?? end, end);
      if (at === stop) {
        faulty.pop();
        const fault = faults?.get(at)?.isBroken ? undefined : reader.read([], at, at + 1)?.fault;
        values.push(...(await instead(at, fault)));
        at++;
      } else {
        const failure = reader.read(values, at, stop);
        if (failure) values.push(...(await instead(failure.index, failure.fault)));
        at = failure ? failure.index + 1 : stop;
      }
    }
    if (values.length > 0) yield values;
  }
}

/** `flat` and `push` are several times slower than `concat`, which takes only so many arguments. */
function joined<T>(lists: readonly T[][]): T[] {
  let all: T[] = [];
  for (let at = 0; at < lists.length; at += 10_000)
    all = all.concat(...lists.slice(at, at + 10_000));
  return all;
}
