import { coreOf, errorOf, type Encoder, type EncoderCore, type Fault } from '#encoder';
import { formatIssue } from '#errors';
import { yieldIfDue, type ReadBatch } from '#formats';
import { inOrder } from './ahead.js';
import { bindPart, type BoundPart } from './bound-part.js';
import { openedAhead } from './content.js';
import { checkCellKeys } from './heeded-options.js';
import { fromInput, streamInput, type PartInput, type InputOptions } from './input.js';
import { checkPermissive, mergedIssues, otherFaultFinder, partialRow } from './modes.js';
import { checkReadOptions, type MalformedRow, type ReadOptions } from '../options.js';
import { withParts, type DataSource, type Part } from './parts.js';
import { previewed } from './streamed.js';
import { warnerOf } from '../warnings.js';

/** A row group can hold far more rows than a caller wants at once. */
const MOST_ROWS = 16_384;

/** How many objects are made between two chances for the event loop to turn. */
const STEP_ROWS = 2048;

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
  return withParts(source, settled, readAll, mayRepeat);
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
  const [batches, first] = await withParts(source, settled, start, mayRepeat);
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

export function readParts<T>(
  parts: readonly Part[],
  core: EncoderCore<T>,
  given: InputOptions,
): AsyncGenerator<T[]> {
  return convertParts(
    parts,
    core,
    given,
    (part, options) => (batch, place) => valuesOf(batch, part, core, options, place),
  );
}

/** Where a batch starts. */
interface Place {
  readonly file: string | undefined;
  readonly firstRow: number;
}

/** Reads each part's batches, and yields what the part's converter makes of them. */
export async function* convertParts<T, R>(
  parts: readonly Part[],
  core: EncoderCore<T>,
  given: InputOptions,
  converterOf: (
    part: BoundPart<T>,
    options: ReadOptions,
  ) => (batch: ReadBatch, place: Place) => AsyncIterable<R>,
): AsyncGenerator<R> {
  const options = { ...given, onWarning: warnerOf(given) };
  async function* readPart(part: Part, input: PartInput): AsyncGenerator<R> {
    const opened = await bindPart(part, input, core, options);
    if (!opened) return;
    const convert = converterOf(opened, options);
    let firstRow = 0;
    for await (const batch of opened.batches) {
      yield* convert(batch, { file: part.file, firstRow });
      firstRow += batch.batch.length;
    }
  }
  // The first part is bound anyway before it gives a row.
  const later = parts.slice(1).map(previewed);
  try {
    await checkParts(
      later.map(({ preview }) => preview),
      core,
      options,
    );
    for await (const part of openedAhead([...parts.slice(0, 1), ...later.map((one) => one.part)]))
      yield* streamInput(part, options, (input) => readPart(part, input));
  } finally {
    for (const { close } of later) await close?.();
  }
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
  // The reader is not kept, since it holds bytes.
  await inOrder(parts, async (part) => {
    await fromInput(part, quietly, (input) => bindPart(part, input, core, options));
  });
}

export async function* valuesOf<T>(
  { batch, faults, locate }: ReadBatch,
  { bound }: Pick<BoundPart<T>, 'bound'>,
  core: EncoderCore<T>,
  { mode = 'failfast', onMalformed }: ReadOptions,
  { file, firstRow }: Place,
): AsyncGenerator<T[]> {
  const reader = bound.open(batch);
  const otherFault = otherFaultFinder(reader);
  const faulty = Array.from(
    Int32Array.from(faults?.keys() ?? [])
      .sort()
      .reverse(),
  );
  const isUnseen = mode === 'dropmalformed' && !onMalformed;

  const describe = (index: number, thrown: Fault | undefined): [MalformedRow, unknown] => {
    const found = faults?.get(index);
    const fault = found ? otherFault(index, found) : thrown;
    const issues = mergedIssues(found, fault?.issues ?? []);
    const { line, text } = locate?.(index) ?? {};
    return [{ file, row: firstRow + index, line, text, issues }, found?.cause ?? fault?.cause];
  };
  const errorAt = ({ issues, row, line }: MalformedRow, cause: unknown): Error =>
    errorOf({ issues: [...issues], cause }, core.name, { row, file, line });

  for (let at = 0, nextTurn = 0; at < batch.length;) {
    const values: T[] = [];
    for (const end = Math.min(batch.length, at + MOST_ROWS); at < end;) {
      if (at >= nextTurn) {
        nextTurn = at + STEP_ROWS;
        await yieldIfDue();
      }
      const stop = Math.min(faulty.at(-1) ?? end, end, nextTurn);
      const failure = reader.read(values, at, stop, !isUnseen);
      at = failure?.index ?? stop;
      if (!failure && (at === end || at !== faulty.at(-1))) continue;
      if (!failure) faulty.pop();
      const index = at++;
      if (isUnseen) continue;

      const [row, cause] = describe(index, failure?.fault);
      if (mode === 'failfast') throw errorAt(row, cause);
      const told = onMalformed?.(row);
      if (typeof told === 'object') await (told as Promise<unknown>);
      if (mode === 'dropmalformed') continue;
      const isBroken = faults?.get(index)?.isBroken ?? false;
      const text = row.text ?? row.issues.map(formatIssue).join('; ');
      const kept = partialRow(core, bound, batch, index, isBroken, text);
      if (kept.length === 0) throw errorAt(row, cause);
      values.push(...kept);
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
