import { checkReadOptions, warnerOf, type ReadOptions, type Warning } from '#files';
import { FORMAT_NAMES } from '#formats';
import {
  UsageError,
  inFlags,
  oneOf,
  printError,
  withFlagNames,
  type parseOptions,
} from './command.js';

export const READ_FLAGS = {
  from: { type: 'string' },
  sep: { type: 'string' },
  'no-header': { type: 'boolean' },
  header: { type: 'string' },
  'skip-lines': { type: 'string' },
  comment: { type: 'string' },
  'no-quote': { type: 'boolean' },
  trim: { type: 'boolean' },
  'null-value': { type: 'string', multiple: true },
  records: { type: 'string' },
  escape: { type: 'string' },
  encoding: { type: 'string' },
  'date-format': { type: 'string' },
  'timestamp-format': { type: 'string' },
  'time-zone': { type: 'string' },
  'decimal-separator': { type: 'string' },
} as const;

/** For a command that reads data as a type, and reports on it. */
export const TYPED_READ_FLAGS = {
  ...READ_FLAGS,
  type: { type: 'string', short: 't' },
  project: { type: 'string', short: 'p' },
  unused: { type: 'string' },
  json: { type: 'boolean' },
} as const;

export const READ_HELP = `Options for reading, of which most files need none:
  --from <format>            ${oneOf(FORMAT_NAMES)}
  --sep <text>               CSV's separator; \\t is a tab
  --no-header                The CSV has none, and its columns go by position
  --header <a,b>             The CSV has none, and these are its columns
  --skip-lines <count>       How many lines stand above the CSV
  --comment <text>           Skip the lines that start with this
  --no-quote                 A quote is a character like any other
  --trim                     Drop the white space around each cell of CSV
  --null-value <text>        What CSV has for null; give it once for each spelling
  --records <path>           Where a JSON document has its rows, such as data.items
  --escape <character>       What stands before a quote inside quotes
  --encoding <name>          Such as windows-1250
  --date-format <pattern>    Such as dd/MM/yyyy
  --timestamp-format <pattern, epochSeconds or epochMillis>
  --time-zone <zone>         Of the times that do not say theirs (default: UTC)
  --decimal-separator <. or ,>`;

type Flags = ReturnType<typeof parseOptions<typeof READ_FLAGS>>['values'];

export function separatorOf(flag: string | undefined): string | undefined {
  return flag === '\\t' || flag === 'tab' ? '\t' : flag;
}

/** `more` holds the command's own flags, under the names of their options. */
export function readOptionsOf(
  flags: Flags,
  more: Record<string, string | undefined> = {},
): ReadOptions {
  if (flags['no-header'] && flags.header !== undefined)
    throw new UsageError('--header already says that the CSV has none; leave out --no-header');
  const skipLines = flags['skip-lines'];
  if (skipLines !== undefined && !/^\d+$/.test(skipLines))
    throw new UsageError(`--skip-lines takes a whole number, not ${skipLines}`);
  const nullValues = flags['null-value'];
  const options = {
    format: flags.from,
    sep: separatorOf(flags.sep),
    header: flags['no-header'] ? false : flags.header?.split(','),
    skipLines: skipLines === undefined ? undefined : Number(skipLines),
    comment: flags.comment,
    quote: flags['no-quote'] ? false : undefined,
    // One for the whole command, which may read a file twice.
    onWarning: warnerOf({ onWarning: printWarning }),
    trim: flags.trim,
    nullValue: nullValues?.length === 1 ? nullValues[0] : nullValues,
    records: flags.records,
    escape: flags.escape,
    encoding: flags.encoding,
    dateFormat: flags['date-format'],
    timestampFormat: flags['timestamp-format'],
    timeZone: flags['time-zone'],
    decimalSeparator: flags['decimal-separator'],
    ...more,
  } as ReadOptions;
  asUsage(() => checkReadOptions(options));
  return options;
}

function printWarning({ file, message }: Warning): void {
  printError(`warning: ${file ?? 'stdin'}: ${inFlags(message)}`);
}

/** The library refuses a wrong option with a `TypeError`. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof TypeError ? new UsageError(withFlagNames([error.message])) : error;
  }
}
