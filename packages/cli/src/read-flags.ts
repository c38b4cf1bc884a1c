import { checkReadOptions, type ReadOptions } from '#files';
import { UsageError, printError, withFlagNames } from './command.js';

export const READ_FLAGS = {
  from: { type: 'string' },
  sep: { type: 'string' },
  'no-header': { type: 'boolean' },
  'null-value': { type: 'string' },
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
  --from <format>            csv, json, jsonl, parquet or arrow
  --sep <text>               CSV's separator; \\t is a tab
  --no-header                The CSV has none, and its columns go by position
  --null-value <text>        What CSV has for null
  --escape <character>       What stands before a quote inside quotes
  --encoding <name>          Such as windows-1250
  --date-format <pattern>    Such as dd/MM/yyyy
  --timestamp-format <pattern>
  --time-zone <zone>         Of the times that do not say theirs (default: UTC)
  --decimal-separator <. or ,>`;

type Flags = {
  readonly [Name in keyof typeof READ_FLAGS]?: Name extends 'no-header' ? boolean : string;
};

export function separatorOf(flag: string | undefined): string | undefined {
  return flag === '\\t' || flag === 'tab' ? '\t' : flag;
}

/** `more` holds the command's own flags, under the names of their options. */
export function readOptionsOf(
  flags: Flags,
  more: Record<string, string | undefined> = {},
): ReadOptions {
  const options = {
    format: flags.from,
    sep: separatorOf(flags.sep),
    header: flags['no-header'] ? false : undefined,
    nullValue: flags['null-value'],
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

/** Without a type, nothing confirms which line is the header. */
export function warnOfTitle(file: string | undefined, headerLine: number): void {
  printError(
    `warning: ${file ?? 'stdin'}: line ${headerLine} is taken for the header, and the text above it is skipped as a title`,
  );
}

/** The library refuses a wrong option with a `TypeError`. */
export function asUsage<T>(check: () => T): T {
  try {
    return check();
  } catch (error) {
    throw error instanceof TypeError ? new UsageError(withFlagNames([error.message])) : error;
  }
}
