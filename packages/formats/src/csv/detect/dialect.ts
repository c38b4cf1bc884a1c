// This folder works out how a CSV file is written. The tokenizer and the reader follow the result.
import { SchemaError, type Issue } from '#errors';
import { fieldsOfColumns, type StructTarget } from '#schema';
import type { FormatReadOptions } from '../../options.js';
import { countControls, notText, utf8, type Window } from '../../text/window.js';
import { warnOfGuesses } from './warnings.js';
import { headerNames, mayHaveRowNames, showsRowNames } from './names.js';
import { withGapsNamed, withRepeatsNamed } from './names.js';
import { skipLines, skipSeparatorLine } from './preamble.js';
import { filledRecords, hasSpacedCells, guessOf, type Guess } from './guess.js';
import { filledWidth } from '../rows.js';
import type { Syntax } from '../cells.js';
import { recordsOf, tokenize, type Records } from '../tokenize.js';

/** How a file is written, and where its table starts. It is plain data. */
export interface CsvDialect extends Syntax {
  readonly names: readonly string[];
  /** How many cells of a row hold data. Any after those come of trailing separators. */
  readonly width: number;
  /** How many cells a row must have, may fill, and may have. */
  readonly leastCells: number;
  readonly mostFilled: number;
  readonly mostCells: number;
  readonly firstLine: number;
  /** The first rows all have one cell too many, and nothing shows which. */
  readonly mayLackName: boolean;
}

const SEPARATORS = [',', ';', '\t', '|'];

/** The header is looked for among this many records, and this many more show the table's width. */
const SAMPLE_SIZE = 100;

/** The separator that a file's extension suggests. */
export function defaultSeparator(extension: string): string {
  return extension === 'tsv' || extension === 'tab' ? '\t' : ',';
}

export function hasHeader({ header = true }: FormatReadOptions): boolean {
  return header === true;
}

/** Works out the dialect, and moves the window to the first row. An empty file has none. */
export async function detectDialect(
  window: Window,
  options: FormatReadOptions,
  extension: string,
  target?: StructTarget,
): Promise<CsvDialect | undefined> {
  const isHeaded = hasHeader(options);
  await window.advance(0);
  await skipLines(window, options.skipLines ?? 0);
  const announced = await skipSeparatorLine(window, isHeaded, target);
  let firstLine = 1 + (options.skipLines ?? 0) + Number(announced !== undefined);
  const sep = options.sep ?? announced;
  const separators =
    sep === undefined ? [...new Set([defaultSeparator(extension), ...SEPARATORS])] : [sep];

  const sample = (syntax: Syntax, most = SAMPLE_SIZE): Records =>
    tokenize(window.bytes, window.isLast, syntax, firstLine, most);
  const mayHaveRows = target !== undefined && (!isHeaded || target.fields.length === 0);
  let guesses = await guessesOf(window, separators, sample, options, target);
  // A sample that is full of blank lines says nothing of what follows them.
  while (!mayHaveRows && guesses[0].header < 0 && guesses[0].records.count >= SAMPLE_SIZE) {
    const { lines, count, consumed } = guesses[0].records;
    [firstLine, window.bytes] = [lines[count], window.bytes.subarray(consumed)];
    guesses = await guessesOf(window, separators, sample, options, target);
  }
  const [best] = guesses;
  checkText(window, best, isHeaded || !target);
  if (best.header < 0) {
    // Nothing but blank lines, or else a first record that does not end, for which this throws.
    if (best.records.consumed < window.bytes.length && best.records.count < SAMPLE_SIZE) {
      const all = recordsOf(window, best.records.syntax, firstLine);
      while (!(await all.next()).done);
    }
    if (window.bytes.length === 0 || !mayHaveRows) return undefined;
  }
  if (target) checkLateHeader(guesses, target);

  const syntax = { ...best.records.syntax, skipsSpaces: hasSpacedCells(best, isHeaded) };
  const before = best.header < 0 ? Number(isHeaded) : isHeaded ? best.header + 1 : 0;
  const records = sample(syntax, Math.max(before, 1));
  const stated = isHeaded
    ? best.header < 0
      ? []
      : headerNames(records, best.header)
    : namesWithoutHeader(best, options, target);
  const mayLackName = isHeaded && mayHaveRowNames(best.records, stated.length, best.rows);
  const hasRowNames = mayLackName && showsRowNames(best.records, best.rows, target);
  const written = hasRowNames ? ['', ...stated] : stated;
  warnOfGuesses(guesses, hasRowNames, stated, options, target);

  const leastCells = written.findLastIndex((name) => name !== '') + 1;
  const names = withRepeatsNamed(withGapsNamed(written, leastCells), target);
  // A last column without a name counts if a field reads it, or if it holds a value.
  const read = target && !target.byPosition ? fieldsOfColumns(target, names) : [];
  const seen = leastCells < names.length ? sample(syntax) : undefined;
  const width = Math.max(
    leastCells,
    read.findLastIndex((field) => field !== undefined) + 1,
    ...(seen
      ? filledRecords(seen)
          .filter((row) => row >= before)
          .map((row) => Math.min(names.length, filledWidth(seen, row)))
      : []),
  );
  // Allow trailing separators only if the first row has one.
  const first = best.rows.at(0);
  const firstWidth =
    first !== undefined && best.records.isBlank(first, names.length)
      ? best.records.width(first)
      : 0;
  if (before > 0) await window.skip(records.consumed);
  return {
    ...syntax,
    names,
    width,
    leastCells,
    mostFilled: options.unused === 'error' ? width : names.length,
    mostCells: Math.max(names.length, firstWidth),
    firstLine: before > 0 ? records.lines[before] : firstLine,
    mayLackName: mayLackName && !hasRowNames,
  };
}

/** A guess for each separator, the best first, from as much of the file as that takes. */
async function guessesOf(
  window: Window,
  separators: readonly string[],
  sample: (syntax: Syntax) => Records,
  options: FormatReadOptions,
  target: StructTarget | undefined,
): Promise<Guess[]> {
  const { header, quote = true, comment, escape, trim: trims = false } = options;
  const width = typeof header === 'object' ? header.length : target?.fields.length;
  for (;;) {
    const guesses = separators
      .map((separator, at) => {
        const records = sample({ separator, quote, comment, escape, skipsSpaces: false, trims });
        return guessOf(records, {
          target,
          headerless: !hasHeader(options) && { width },
          allowsTitles: options.skipLines === undefined,
          isPreferred: at === 0,
        });
      })
      .sort((a, b) => b.found - a.found || b.agreement - a.agreement);
    const isEnough = window.isPaused ? isCertain(guesses[0]) : guesses.some(hasContent);
    if (isEnough || guesses[0].records.count >= SAMPLE_SIZE || !window.canGrow) return guesses;
    await window.advance(0);
  }
}

function hasContent({ records }: Guess): boolean {
  return records.count >= SAMPLE_SIZE || filledRecords(records).length > 1;
}

/** Whether more rows could not change the dialect, which must not depend on when a source pauses. */
function isCertain({ records, header, rows, isComplete }: Guess): boolean {
  return isComplete && rows.length > 0 && records.isBlank(rows[0], records.width(header));
}

/** No header has control characters, unless the type asks for them. */
function checkText({ bytes }: Window, best: Guess, isExpected: boolean): void {
  const { records, header, isComplete } = best;
  if (!isExpected || isComplete || countControls(utf8(records.syntax.separator)) > 0) return;
  const end = header < 0 ? 4096 : records.ends[records.firstCells[header + 1] - 1];
  if (countControls(bytes.subarray(0, end)) > 0) throw notText();
}

/** The lines above such a header may be rows, so they are not skipped unasked. */
function checkLateHeader(guesses: readonly Guess[], target: StructTarget): void {
  const late = guesses.find(({ lateHeader }) => lateHeader !== undefined);
  if (late?.lateHeader === undefined || guesses[0].isComplete) return;
  const line = late.records.lines[late.lateHeader];
  const names = late.records.cellTexts(late.lateHeader);
  const issues = fieldsOfColumns(target, names).flatMap((at): Issue[] =>
    at === undefined
      ? []
      : [
          {
            code: 'missing_column',
            path: [target.fields[at].label],
            message: `named on line ${line}`,
          },
        ],
  );
  throw new SchemaError('the columns are named below lines that may be rows', issues, {
    remedies: [`If line ${line} is the header, set skipLines to ${line - 1}.`],
  });
}

function namesWithoutHeader(
  { records, header }: Guess,
  options: FormatReadOptions,
  target?: StructTarget,
): readonly string[] {
  if (typeof options.header === 'object') return options.header;
  return (
    target?.fields.map(({ names }) => names[0]) ??
    records.cellTexts(header).map((_, at) => `_c${at}`)
  );
}
