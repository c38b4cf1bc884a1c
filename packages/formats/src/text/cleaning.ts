// The options that change a cell's text before it is parsed: `cells` and `nullValue`.
import { Fault, decodeUtf8, fault, threw } from '#encoder';
import { ValueError, describeValue, formatPath, type PathSegment } from '#errors';
import { fieldsOfColumns, type StructTarget } from '#schema';
import type { FormatReadOptions } from '../options.js';
import type { Spelling } from './spelling.js';

/** One function of `cells`. It gives a `Fault` where the user's function throws. */
export type Cleaner = (text: string) => string | null | Fault;

export function nullValuesOf({ nullValue = [] }: FormatReadOptions): readonly string[] {
  return typeof nullValue === 'string' ? [nullValue] : nullValue;
}

export function cleanerOf(
  { cells = {} }: FormatReadOptions,
  property: PathSegment,
): Cleaner | undefined {
  const clean = Object.hasOwn(cells, property) ? cells[property] : undefined;
  if (!clean) return undefined;
  const name = formatPath(['cells', property]);
  return (text) => {
    let result: unknown;
    try {
      result = clean(text);
    } catch (error) {
      return threw(`for ${describeValue(text)}, ${name}`, error);
    }
    if (typeof result === 'string' || result === null) return result;
    // The rejection of an async function would otherwise end the process before this is seen.
    if (result instanceof Promise) result.catch(() => undefined);
    // No fault of the row's, so no mode may drop it.
    throw new TypeError(
      `${name} must return a string or null, but returned ${describeValue(result)} for ${describeValue(text)}`,
    );
  };
}

/** `text` is what `bytes` decode to. A function must not be handed U+FFFD for a bad byte. */
export function cleaned(
  clean: Cleaner,
  text: string,
  bytes: () => Uint8Array,
): string | null | Fault {
  return text.includes('\ufffd') && decodeUtf8(bytes()) === undefined
    ? fault('malformed', 'the bytes of this string are not UTF-8')
    : clean(text);
}

/**
 * In a file with a decimal comma, `1.459` is over a thousand. If a function has put that point there,
 * it most likely means a fraction.
 */
export function doubtOfMark(
  spelling: Spelling | undefined,
  original: string,
  text: string,
): Fault | undefined {
  if (spelling?.convention !== ',' || spelling.shownBy(text) !== 'either') return undefined;
  const [grouped = ''] = /\d\.\d{3}/.exec(text) ?? [];
  if (original.includes(grouped)) return undefined;
  const change = `cells makes ${describeValue(text)} of ${describeValue(original)}`;
  return fault(
    'invalid_value',
    `${change}, and the file has a decimal comma; keep the comma, or set decimalSeparator: '.'`,
  );
}

/** Without a type: the key of `cells` for each column, which it answers to as it would to a property. */
export function cellKeysOf(
  { cells = {} }: FormatReadOptions,
  columns: readonly string[],
): (string | undefined)[] {
  const keys = Object.keys(cells).filter((key) => cells[key]);
  const rules = { mayBeMissing: true, nullable: true, isOptional: false };
  const target: StructTarget = {
    kind: 'struct',
    byPosition: false,
    fields: keys.map((key) => ({ ...rules, label: key, names: [key], target: { kind: 'string' } })),
  };
  return fieldsOfColumns(target, columns).map((at) => (at === undefined ? at : keys[at]));
}

/** For inference: the cell's text, or null for a fault that the mode goes on past. */
export function inferredText(
  result: string | null | Fault,
  column: string,
  line: number,
  { mode = 'failfast' }: FormatReadOptions,
): string | null {
  if (!(result instanceof Fault)) return result;
  if (mode !== 'failfast') return null;
  const issues = result.issues.map((issue) => ({ ...issue, path: [column] }));
  throw new ValueError(`line ${line} cannot be read`, issues, { line, cause: result.cause });
}
