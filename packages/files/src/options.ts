import { describeValue, type Issue, type Warning } from '#errors';
import {
  COMPRESSIONS,
  FORMAT_NAMES,
  Locale,
  type Compression,
  type CsvOptions,
  type FormatName,
  type FormatReadOptions,
  type FormatWriteOptions,
} from '#formats';
import { checkOptions, type OptionRule, type OptionRules } from '#schema';
import type { StoreOptions } from '#store';

interface CommonOptions extends CsvOptions, StoreOptions {
  /** By default it goes by the name, and when reading, by the content too. */
  readonly format?: FormatName | undefined;
}

export interface ReadOptions extends CommonOptions, Omit<FormatReadOptions, 'warn'> {
  /** Told of each guess, once for each file and code. By default it is `process.emitWarning`. */
  readonly onWarning?: ((warning: Warning) => void) | undefined;
  /** Called for each row that `dropmalformed` drops, or that `permissive` keeps a part of. A promise is awaited. */
  readonly onMalformed?: ((row: MalformedRow) => unknown) | undefined;
  /** A label that `TextDecoder` knows. By default it is UTF-8, or what a byte order mark says. */
  readonly encoding?: string | undefined;
}

export interface MalformedRow {
  /** Absent for bytes and streams, unless they are in a list. */
  readonly file: string | undefined;
  /** Its index in that file, from 0. */
  readonly row: number;
  /** The line that it starts on and its text, in CSV and JSON. */
  readonly line: number | undefined;
  readonly text: string | undefined;
  readonly issues: readonly Issue[];
}

export interface WriteOptions extends CommonOptions, Omit<FormatWriteOptions, 'onFormula'> {
  readonly ifExists?: 'error' | 'replace' | 'append' | 'replacePartitions' | undefined;
  /** By default, Snappy for Parquet and Avro, and gzip for a name that ends in `.gz`. */
  readonly compression?: Compression | undefined;
  /** Columns whose values become `column=value` folders. */
  readonly partitionBy?: readonly string[] | undefined;
}

const COMMON_RULES: OptionRules<CommonOptions> = {
  format: FORMAT_NAMES,
  s3: 'object',
  fetch: 'function',
  sep: 'string',
};

const READ_RULES: OptionRules<ReadOptions> = {
  ...COMMON_RULES,
  header: 'any',
  nullValue: 'any',
  trim: 'boolean',
  cells: 'object',
  records: 'string',
  skipLines: 'number',
  comment: 'string',
  quote: 'boolean',
  onWarning: 'function',
  mode: ['failfast', 'dropmalformed', 'permissive'],
  onMalformed: 'function',
  unused: ['ignore', 'error'],
  escape: 'string',
  encoding: 'string',
  dateFormat: 'string',
  timestampFormat: 'string',
  timeZone: 'string',
  decimalSeparator: ['.', ','],
};

const WRITE_RULES: OptionRules<WriteOptions> = {
  ...COMMON_RULES,
  header: 'boolean',
  nullValue: 'string',
  ifExists: ['error', 'replace', 'append', 'replacePartitions'],
  compression: COMPRESSIONS,
  partitionBy: 'array',
  spreadsheet: 'boolean',
  rowGroupSize: 'number',
};

/** `more` has the rules of a caller's own options. */
export function checkReadOptions(
  options: ReadOptions,
  more: Record<string, OptionRule> = {},
): void {
  checkOptions(options, { ...READ_RULES, ...more });
  checkCommon(options);
  checkLayout(options);
  checkCleaning(options);
  new Locale(options);
  const { escape, encoding } = options;
  if (escape !== undefined && !/^[!-~]$/.test(escape)) {
    throw new TypeError(`escape must be one ASCII character, not ${describeValue(escape)}`);
  }
  try {
    new TextDecoder(encoding);
  } catch {
    throw new TypeError(
      `encoding ${describeValue(encoding)} is not known; write one like "windows-1250"`,
    );
  }
}

/** `more` adds rules, or takes them away. */
export function checkWriteOptions(
  options: WriteOptions,
  more: Record<string, OptionRule | undefined> = {},
): void {
  checkOptions(options, { ...WRITE_RULES, ...more });
  checkCommon(options);
  const { nullValue = '', sep = ',', rowGroupSize = 1 } = options;
  if (options.ifExists === 'replacePartitions' && !options.partitionBy?.length)
    throw new TypeError("ifExists: 'replacePartitions' needs partitionBy");
  if (!Number.isSafeInteger(rowGroupSize) || rowGroupSize < 1)
    throw new TypeError(`rowGroupSize must be a whole number from 1, not ${rowGroupSize}`);
  if (/["\r\n]/.test(nullValue) || nullValue.includes(sep)) {
    throw new TypeError('nullValue cannot hold a quote, a line break or the separator');
  }
}

function checkLayout({ header = true, skipLines = 0, comment = '#', sep }: ReadOptions): void {
  const names: unknown[] = Array.isArray(header) ? header : [];
  const isNames = names.length > 0 && names.every((name) => typeof name === 'string');
  if (typeof header !== 'boolean' && !isNames) {
    throw new TypeError(
      `header must be a boolean or a list of names, not ${describeValue(header)}`,
    );
  }
  if (new Set(names).size < names.length) throw new TypeError('header cannot have a name twice');
  if (!Number.isInteger(skipLines) || skipLines < 0) {
    throw new TypeError(`skipLines must be a whole number from 0, not ${skipLines}`);
  }
  if (!/^[^"\r\n]+$/.test(comment) || (sep !== undefined && comment.startsWith(sep))) {
    throw new TypeError('comment cannot be empty, hold a quote or a line break, or start with sep');
  }
}

function checkCleaning({ nullValue = '', cells = {}, records = 'rows' }: ReadOptions): void {
  const texts: unknown[] = Array.isArray(nullValue) ? nullValue : [nullValue];
  const at = texts.findIndex((text) => typeof text !== 'string');
  if (at >= 0) {
    const found = `${Array.isArray(nullValue) ? 'a list with ' : ''}${describeValue(texts[at])}`;
    throw new TypeError(`nullValue must be a string or a list of strings, not ${found}`);
  }
  if (!isPlainObject(cells))
    throw new TypeError(`cells must be a plain object of functions, not ${describeValue(cells)}`);
  for (const [key, clean] of Object.entries<unknown>(cells)) {
    if (clean !== undefined && typeof clean !== 'function')
      throw new TypeError(`cells.${key} must be a function, not ${describeValue(clean)}`);
  }
  if (records.split('.').includes(''))
    throw new TypeError(`records must be a path like "data.items", not ${describeValue(records)}`);
}

/** The functions of a `Map` or of a class would not be found. */
function isPlainObject(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === null || Object.getPrototypeOf(prototype) === null;
}

function checkCommon({ sep, s3 }: CommonOptions): void {
  // Its settings, which may hold keys, are the likely mistake. So the value is not shown.
  if (s3 && typeof s3.send !== 'function') throw new TypeError('s3 must be an S3Client');
  if (sep !== undefined && !/^[^"\r\n]+$/.test(sep)) {
    throw new TypeError(`sep cannot be empty, or hold a quote or a line break`);
  }
}
