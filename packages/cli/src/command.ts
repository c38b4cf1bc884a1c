import { parseArgs, type ParseArgsConfig } from 'node:util';
import { didYouMean } from '#schema';

export const EXIT = { fine: 0, faulty: 1, usage: 2 } as const;

export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

export interface Subcommand {
  readonly help: string;
  run(args: string[]): Promise<ExitStatus>;
}

/** The command line itself is wrong. */
export class UsageError extends Error {}

type Options = NonNullable<ParseArgsConfig['options']>;

type Parsed<O extends Options> = ReturnType<
  typeof parseArgs<{ options: O; allowPositionals: true }>
>;

export function parseOptions<const O extends Options>(args: string[], options: O): Parsed<O> {
  const { tokens } = parseArgs({
    args,
    options,
    allowPositionals: true,
    strict: false,
    tokens: true,
  });
  for (const token of tokens) {
    if (token.kind !== 'option' || Object.hasOwn(options, token.name)) continue;
    const known = Object.keys(options).map((name) => `--${name}`);
    throw new UsageError(`unknown option ${token.rawName}${didYouMean(token.rawName, known)}`);
  }
  try {
    return parseArgs({ args, options, allowPositionals: true });
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printError(text: string): void {
  process.stderr.write(`${text}\n`);
}

/** `1 file`, `2 files`. */
export function plural(amount: number, noun: string): string {
  return `${amount.toLocaleString('en')} ${noun}${amount === 1 ? '' : 's'}`;
}

/** `a, b or c`. */
export function oneOf(words: readonly string[]): string {
  return words.join(', ').replace(/, (?!.*,)/, ' or ');
}

const OPTION_NAMES =
  /\b(dateFormat|timestampFormat|decimalSeparator|timeZone|ifExists|skipLines|rowGroupSize|unused(?=: 'ignore')|(quote|header): false|(?<=set )nullValue|header(?= to all|: \[names])|(?<=set )(escape|encoding|comment|sep|records)|(?<=leave out )records|(trim|nullValue|records)(?= is an option))\b/g;

function flagOf(option: string): string {
  if (option.endsWith(': false')) return `--no-${option.replace(': false', '')}`;
  return `--${option.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`)}`;
}

/** A message of the library's, with flags in place of the options that it names. */
export function inFlags(message: string): string {
  return message.replace(OPTION_NAMES, flagOf).replace('--header: [names]', '--header');
}

/** The library's messages name its options. This adds their flags, before the `last` lines. */
export function withFlagNames(lines: readonly string[], last: readonly string[] = []): string {
  const options = [...new Set(lines.join('\n').match(OPTION_NAMES))];
  const flags = options.map((name) => `${name} is ${flagOf(name)}`);
  return [
    ...lines,
    ...(flags.length > 0 ? [`On the command line, ${flags.join(' and ')}.`] : []),
    ...last,
  ].join('\n');
}
