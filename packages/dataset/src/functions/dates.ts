// An instant is taken in UTC, and every date in the proleptic Gregorian calendar.
import type { Int, IsoDate } from '#encoder';
import { isText, type DataType } from '#schema';
import { isTime } from '#sql';
import { anchorOf, beside, widenedShapeOf } from '../expression/operands.js';
import { isPlain, literalTerm } from '../expression/term.js';
import type { Gives, Is, Of, TimeOperand, WholeOperand, Widened } from '../expression/types.js';
import { INT, columnsIn } from '../plan/node.js';
import { called, type Call, type Definition, type Entries } from './entry.js';
import { INTEGER, oneOfKind, settingOf, wordSetting, wrongKind } from './parameters.js';
import type { Parameter } from './parameters.js';

const DATE_UNITS = ['year', 'quarter', 'month', 'week', 'day'] as const;
const TIME_UNITS = ['hour', 'minute', 'second'] as const;

type UnitOf<S> =
  | (typeof DATE_UNITS)[number]
  | (Is<Of<S>, 'isoDate'> extends true ? never : (typeof TIME_UNITS)[number]);

export interface DateCast {
  /** The day of a time, in UTC; or of text, which must be such as `2024-02-29`. */
  toDate<S>(this: S): Gives<IsoDate, S>;
}

export interface DateFunctions extends DateCast {
  year<S>(this: S): Gives<Int, S>;
  /** January is 1. */
  month<S>(this: S): Gives<Int, S>;
  day<S>(this: S): Gives<Int, S>;
  /** Monday is 1, and Sunday 7. */
  dayOfWeek<S>(this: S): Gives<Int, S>;
  /** The start of its `unit`. A week starts on Monday. */
  truncate<S>(this: S, unit: UnitOf<S>): Gives<Widened<Of<S>>, S>;
  addDays<S, O extends WholeOperand>(this: S, days: O): Gives<Widened<Of<S>>, S | O>;
  /** A day that the month lacks becomes its last. */
  addMonths<S, O extends WholeOperand>(this: S, months: O): Gives<Widened<Of<S>>, S | O>;
  /** Counts the calendar's days, whatever the times of day. */
  daysUntil<S, O extends Widened<Of<S>> | TimeOperand>(this: S, later: O): Gives<Int, S | O>;
}

export interface TimeFunctions {
  hour<S>(this: S): Gives<Int, S>;
  minute<S>(this: S): Gives<Int, S>;
}

const DATE: DataType = { kind: 'date' };

const TIME = oneOfKind('a time', isTimestamp, 'isoInstant');
const MOMENT = oneOfKind('a date or a time', isTime, 'isoInstant');
const MOMENT_OR_TEXT = oneOfKind(
  'a time or text',
  (type) => isTime(type) || isText(type),
  'string',
);

/** A plain string has the type of the other operand. */
const OTHER_MOMENT: Parameter = (operand, all = [operand]) => {
  const isString = isPlain(operand) && typeof operand.value === 'string';
  return MOMENT(isString ? beside(operand, anchorOf(all)) : operand);
};

const TO_DATE: Definition = {
  takes: [MOMENT_OR_TEXT],
  gives: { kind: 'isoDate' },
  mayFail: ({ args }) => isText(args[0].type),
  spark: ([x], call) => (isText(call.operands[0].type) ? parsed(x, call) : call.cast(x)),
  duckdb: ([x], call) =>
    isText(call.operands[0].type) ? parsed(x, call) : call.cast(local(x, call)),
};

export const DATES = {
  year: part(MOMENT, 'year'),
  month: part(MOMENT, 'month'),
  day: part(MOMENT, 'day'),
  dayOfWeek: {
    takes: [MOMENT],
    gives: { kind: 'int' },
    spark: ([x]) => `(weekday(${x}) + 1)`,
    duckdb: ([x], call) => call.cast(`isodow(${local(x, call)})`),
  },
  hour: part(TIME, 'hour'),
  minute: part(TIME, 'minute'),
  truncate: {
    takes: [MOMENT, wordSetting('unit', [...DATE_UNITS, ...TIME_UNITS])],
    gives(x, unit) {
      const isOfDate = DATE_UNITS.some((name) => name === settingOf(unit));
      if (isOfDate || isTimestamp(x.node.type)) return widenedShapeOf(x);
      throw wrongKind('a time', x);
    },
    spark: ([x, unit], { cast }) => cast(`date_trunc('${unit}', ${x})`),
    duckdb: ([x, unit], call) => restored(`date_trunc('${unit}', ${local(x, call)})`, call),
  },
  addDays: {
    ...shift(),
    // Its date_add() wraps around.
    spark: ([x, days], { type }) =>
      isTimestamp(type)
        ? `timestampadd(DAY, ${days}, ${x})`
        : `date_from_unix_date(unix_date(${x}) + ${days})`,
    duckdb: ([x, days], call) =>
      isTimestamp(call.type)
        ? restored(`${local(x, call)} + to_days(${days})`, call)
        : `(${x} + ${days})`,
  },
  addMonths: {
    ...shift(),
    spark: ([x, months], { type }) =>
      isTimestamp(type) ? `timestampadd(MONTH, ${months}, ${x})` : `add_months(${x}, ${months})`,
    duckdb: ([x, months], call) => restored(`${local(x, call)} + to_months(${months})`, call),
  },
  daysUntil: {
    takes: [OTHER_MOMENT, OTHER_MOMENT],
    gives: { kind: 'int' },
    spark: ([x, later], { cast }) => `datediff(${cast(later, DATE)}, ${cast(x, DATE)})`,
    duckdb(args, call) {
      const [x, later] = args.map((sql, at) => call.cast(local(sql, call, at), DATE));
      return call.cast(`${later} - ${x}`);
    },
  },
  // A constant stays one, so that a filter on it reaches a source.
  toDate: (x) =>
    isPlain(x) && typeof x.value === 'string'
      ? literalTerm(x.value, { kind: 'isoDate' })
      : called(TO_DATE, [x]),
} satisfies Entries<DateFunctions & TimeFunctions>;

function isTimestamp({ kind }: DataType): boolean {
  return kind === 'timestamp' || kind === 'timestamp_ntz';
}

function part(receiver: Parameter, name: string): Definition {
  return {
    takes: [receiver],
    gives: { kind: 'int' },
    spark: ([x]) => `${name}(${x})`,
    duckdb: ([x], call) => call.cast(`${name}(${local(x, call)})`),
  };
}

/** What `addDays` and `addMonths` share. */
function shift(): Pick<Definition, 'takes' | 'gives' | 'casts' | 'mayFail'> {
  return {
    takes: [MOMENT, INTEGER],
    gives: widenedShapeOf,
    casts: (_, result) => [result, INT],
    mayFail: (call) => columnsIn(call).length > 0,
  };
}

/** An instant as a time in no zone. DuckDB's calendar for instants is slow, and has no year 0. */
function local(sql: string, { operands }: Call, at = 0): string {
  return operands[at].type.kind === 'timestamp' ? `make_timestamp(epoch_us(${sql}))` : sql;
}

/** A time in no zone, as the type of the result. */
function restored(sql: string, { type, cast }: Call): string {
  return type.kind === 'timestamp' ? `make_timestamptz(epoch_us(${sql}))` : cast(sql);
}

/** Each engine reads more than ISO dates, and not the same, so the date must print as the text. */
function parsed(x: string, { cast, tryCast, fail }: Call): string {
  const isExact = `${x} LIKE '____-__-__' AND ${x} >= '0001' AND ${cast(tryCast(x), { kind: 'string' })} = ${x}`;
  const failure = fail('invalid_value', 'the text is no date such as 2024-02-29');
  return `CASE WHEN ${x} IS NULL THEN NULL WHEN ${isExact} THEN ${tryCast(x)} ELSE ${failure} END`;
}
