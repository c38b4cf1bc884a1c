import type { Int, Shape } from '#encoder';
import { describeValue } from '#errors';
import { operandOf } from '../expression/handles.js';
import { isPlain } from '../expression/term.js';
import type { Gives, TextOperand, WholeOperand } from '../expression/types.js';
import { INT, type Node } from '../plan/node.js';
import { called, type Call, type Definition, type Entries } from './entry.js';
import { duckdbLower, duckdbUpper } from './letter-case.js';
import { INTEGER, TEXT, optional, type Parameter } from './parameters.js';

/** Text is counted in code points, from 0. */
export interface TextFunctions {
  /** `%` is any run of characters and `_` any one. A backslash before one, or itself, is that character. */
  like<S, O extends TextOperand>(this: S, pattern: O): Gives<boolean, S | O>;
  startsWith<S, O extends TextOperand>(this: S, prefix: O): Gives<boolean, S | O>;
  endsWith<S, O extends TextOperand>(this: S, suffix: O): Gives<boolean, S | O>;
  contains<S, O extends TextOperand>(this: S, part: O): Gives<boolean, S | O>;
  lower<S>(this: S): Gives<string, S>;
  upper<S>(this: S): Gives<string, S>;
  /** Removes spaces from both ends, and no other white space. */
  trim<S>(this: S): Gives<string, S>;
  length<S>(this: S): Gives<Int, S>;
  /** A negative `start` counts from the end. Without `length`, it gives the rest. */
  substring<S, A extends WholeOperand, B extends WholeOperand = number>(
    this: S,
    start: A,
    length?: B,
  ): Gives<string, S | A | B>;
  concat<S, O extends readonly TextOperand[]>(this: S, ...others: O): Gives<string, S | O[number]>;
  /** Replaces each occurrence. `search` is plain text, and no pattern. */
  replace<S, A extends TextOperand, B extends TextOperand>(
    this: S,
    search: A,
    replacement: B,
  ): Gives<string, S | A | B>;
  /** `separator` is plain text, and no pattern. */
  split<S, O extends TextOperand>(this: S, separator: O): Gives<string[], S | O>;
}

const STRING: Shape = { kind: 'string' };
const BOOLEAN: Shape = { kind: 'boolean' };
const MOST_INT = 2 ** 31 - 1;

const VALID_PATTERN = /^(?:[^\\]|\\[%_\\])*$/;
const BAD_ESCAPE = 'in a pattern, a backslash must come before %, _ or another backslash';

const PATTERN: Parameter = (operand) => {
  const value = isPlain(operand) ? operand.value : undefined;
  if (typeof value !== 'string' || VALID_PATTERN.test(value)) return TEXT(operand);
  throw new TypeError(`${BAD_ESCAPE}, but this one is ${describeValue(value)}`);
};

export const TEXTS = {
  like: {
    takes: [TEXT, PATTERN],
    gives: BOOLEAN,
    mayFail: ({ args }) => args[1].op !== 'literal',
    spark: ([x, pattern], call) =>
      checkedPattern(
        `(${x} LIKE ${pattern})`,
        `regexp_replace(${pattern}, r'\\\\[%_\\\\]', '')`,
        call,
      ),
    duckdb([x, pattern], call) {
      // With ESCAPE, DuckDB uses none of its quicker ways to match.
      const escape = hasNoEscape(call.operands[1]) ? '' : ` ESCAPE '\\'`;
      const unescaped = `regexp_replace(${pattern}, '\\\\[%_\\\\]', '', 'g')`;
      return checkedPattern(`(${x} LIKE ${pattern}${escape})`, unescaped, call);
    },
  },
  startsWith: {
    takes: [TEXT, TEXT],
    gives: BOOLEAN,
    spark: ([x, prefix]) => `startswith(${x}, ${prefix})`,
    duckdb: ([x, prefix]) => `prefix(${x}, ${prefix})`,
  },
  endsWith: {
    takes: [TEXT, TEXT],
    gives: BOOLEAN,
    spark: ([x, suffix]) => `endswith(${x}, ${suffix})`,
    duckdb: ([x, suffix]) => `suffix(${x}, ${suffix})`,
  },
  contains: {
    takes: [TEXT, TEXT],
    gives: BOOLEAN,
    sql: ([x, part]) => `contains(${x}, ${part})`,
  },
  lower: {
    takes: [TEXT],
    gives: STRING,
    spark: ([x]) => `lower(${x})`,
    duckdb: ([x]) => duckdbLower(x),
  },
  upper: {
    takes: [TEXT],
    gives: STRING,
    spark: ([x]) => `upper(${x})`,
    duckdb: ([x]) => duckdbUpper(x),
  },
  trim: {
    takes: [TEXT],
    gives: STRING,
    spark: ([x]) => `trim(${x})`,
    // By default it removes Unicode's other spaces too.
    duckdb: ([x]) => `trim(${x}, ' ')`,
  },
  length: {
    takes: [TEXT],
    gives: { kind: 'int' },
    sql: ([x], { cast }) => cast(`length(${x})`),
  },
  substring: {
    takes: [TEXT, INTEGER, optional(INTEGER, MOST_INT)],
    gives: STRING,
    casts: (_, result) => [result, INT, INT],
    sql([x, start, length]) {
      const position = `CASE WHEN ${start} BETWEEN 0 AND ${MOST_INT - 1} THEN ${start} + 1 ELSE ${start} END`;
      // DuckDB would count a negative length backwards.
      return `substring(${x}, ${position}, CASE WHEN ${length} < 0 THEN 0 ELSE ${length} END)`;
    },
  },
  concat(x, ...others) {
    const operands = [x, ...others.map(operandOf)];
    const definition: Definition = {
      takes: operands.map(() => TEXT),
      gives: STRING,
      // DuckDB's concat() would pass over a null.
      sql: (args) => `(${args.join(' || ')})`,
    };
    return called(definition, operands);
  },
  replace: {
    takes: [TEXT, TEXT, TEXT],
    gives: STRING,
    sql: (args) => `replace(${args.join(', ')})`,
  },
  split: {
    takes: [TEXT, TEXT],
    gives: { kind: 'array', of: STRING },
    // Spark's takes a regular expression, in which a backslash makes any sign of ASCII plain.
    spark: ([x, separator]) =>
      String.raw`split(${x}, regexp_replace(${separator}, r'\p{Punct}', r'\\$0'))`,
    // With a null separator it would give the whole text.
    duckdb: ([x, separator]) =>
      `CASE WHEN ${separator} IS NOT NULL THEN string_split(${x}, ${separator}) END`,
  },
} satisfies Entries<TextFunctions>;

function hasNoEscape(pattern: Node): boolean {
  return pattern.op === 'literal' && !(pattern.cell as string | null)?.includes('\\');
}

/** `unescaped` is the pattern without its escapes. A literal one has been checked already. */
function checkedPattern(test: string, unescaped: string, { operands, fail }: Call): string {
  if (operands[1].op === 'literal') return test;
  const failure = fail('invalid_value', BAD_ESCAPE);
  return `CASE WHEN contains(${unescaped}, chr(92)) THEN ${failure} ELSE ${test} END`;
}
