import { checkRange, expected, fault, formatMoment, parseMoment, Fault } from '#encoder';
import { describeValue } from '#errors';
import type { AtomTarget } from '#schema';
import { INTEGER_BITS } from '../builders/atoms.js';
import type { FormatReadOptions } from '../options.js';
import { EPOCH_DECIMALS, EPOCH_REMEDY, epochTime } from './epoch.js';
import { FAMILIES, isFractional } from './family.js';
import { markShownBy, plainNumber, specialNumber, type DecimalMark } from './numbers.js';
import { timeZoneNamed, type TimeZone } from './time-zone.js';
import {
  compileTimePattern,
  isoDateOf,
  isoTimeOf,
  offsetOf,
  orderShownBy,
  timePartsOf,
} from './times.js';
import type { DayOrder, TimeParts } from './times.js';

/** What people write for nothing, in a column that is not text. */
export const NULL_WORD = /^(|null|n\/a|na|#n\/a|<na>|none|nil|\\n)$/i;

const MAY_BE_NUMBER = /[\d\uff10-\uff19]/;
const TRUE_WORD = /^(true|t|yes|y|on|1)$/i;
const FALSE_WORD = /^(false|f|no|n|off|0)$/i;

/** The options that bear on values, checked and compiled. */
export class Locale {
  readonly mark: DecimalMark | undefined;
  readonly datePattern: RegExp | undefined;
  readonly timestampPattern: RegExp | undefined;
  /** Set if a timestamp may be a count since 1970. */
  readonly epochDecimals: number | undefined;
  readonly zoneName: string;
  readonly zone: TimeZone;

  constructor({
    decimalSeparator,
    dateFormat,
    timestampFormat,
    timeZone = 'UTC',
  }: FormatReadOptions = {}) {
    this.mark = decimalSeparator;
    this.datePattern =
      dateFormat === undefined ? undefined : compileTimePattern('dateFormat', dateFormat);
    this.epochDecimals = EPOCH_DECIMALS.get(timestampFormat);
    this.timestampPattern =
      timestampFormat === undefined || this.epochDecimals !== undefined
        ? undefined
        : compileTimePattern('timestampFormat', timestampFormat);
    this.zoneName = timeZone;
    this.zone = timeZoneNamed(timeZone);
  }
}

export type Convention = DecimalMark | DayOrder;

/** How one column spells its values. */
export class Spelling {
  readonly type: AtomTarget;
  readonly family: 'number' | 'time' | 'other';
  /** Its decimal mark, or the order of its days and months, once that is known. */
  convention: Convention | undefined;
  /** No value has shown the convention, so it says nothing about other columns. */
  isAssumed = false;
  /** Whether its integers are written `3.0`, as pandas does in a column with gaps. */
  hasZeroFractions: boolean | undefined;
  readonly #locale: Locale;
  readonly #patterns: RegExp[];

  constructor(type: AtomTarget, locale: Locale) {
    const { kind } = type;
    const isNumber = FAMILIES[kind] === 'whole' || isFractional(type);
    this.type = type;
    this.family = isNumber ? 'number' : FAMILIES[kind] === 'time' ? 'time' : 'other';
    this.convention = isNumber ? locale.mark : undefined;
    this.#locale = locale;
    const patterns = [locale.timestampPattern, locale.datePattern].filter(
      (one) => one !== undefined,
    );
    this.#patterns = this.family !== 'time' ? [] : kind === 'date' ? patterns.reverse() : patterns;
  }

  /** Whether a builder's own `scan` reads this column rightly. */
  get allowsScan(): boolean {
    return (
      this.#patterns.length === 0 && (this.convention !== ',' || this.type.kind in INTEGER_BITS)
    );
  }

  /** Whether a number is a count since 1970. */
  get takesEpoch(): boolean {
    return this.#locale.epochDecimals !== undefined && this.type.kind.startsWith('timestamp');
  }

  get isUtc(): boolean {
    return this.#locale.zoneName === 'UTC';
  }

  /** The convention that a value shows, or `either` if it cannot be read without knowing it. */
  shownBy(text: string): Convention | 'either' | undefined {
    if (this.family === 'number') return markShownBy(text.trim());
    return this.#patterned(text.trim()) ? undefined : orderShownBy(timePartsOf(text.trim()));
  }

  /** The plain spelling of a value, for `parseAtom`, or `null` if it stands for nothing. May also throw its fault. */
  plain(given: string): string | null | Fault {
    if (FAMILIES[this.type.kind] === 'string') return given;
    const text = given.trim();
    if (this.type.kind === 'binary') return text;
    if (NULL_WORD.test(text)) return null;
    if (this.family === 'number') return this.#number(text);
    if (this.family === 'time') return this.timeOrFault(text);
    return TRUE_WORD.test(text) ? 'true' : FALSE_WORD.test(text) ? 'false' : text;
  }

  /** The fault for a value that could be read in two ways. */
  doubt(text: string): Fault {
    const quoted = describeValue(text.trim());
    if (this.family === 'number') {
      const remedy = `set decimalSeparator to "." or ","`;
      return fault(
        'invalid_value',
        `${quoted} could have a decimal mark or a thousands mark; ${remedy}`,
      );
    }
    const { hour, seconds, half } = timePartsOf(text.trim()) ?? {};
    const time =
      hour === undefined ? '' : ` ${half ? 'h' : 'H'}:mm${seconds ? ':ss' : ''}${half ? ' a' : ''}`;
    const example = (order: string): string =>
      `"${order.replaceAll('/', text.includes('/') ? '/' : '-')}${time}"`;
    const option =
      hour === undefined && this.type.kind === 'date' ? 'dateFormat' : 'timestampFormat';
    const remedy = `set ${option} to ${example('dd/MM/yyyy')} or ${example('MM/dd/yyyy')}`;
    return fault('invalid_value', `${quoted} could have its day or its month first; ${remedy}`);
  }

  #number(text: string): string | Fault {
    if (!MAY_BE_NUMBER.test(text)) return specialNumber(text) ?? text;
    const mark = this.convention === ',' ? ',' : '.';
    const plain = plainNumber(text, mark) ?? specialNumber(text);
    if (plain !== undefined)
      return this.type.kind in INTEGER_BITS ? this.#whole(plain, text) : plain;
    if (markShownBy(text) === undefined) return text;
    const remedy = 'if that is wrong, set decimalSeparator';
    return fault(
      'invalid_value',
      `${describeValue(text)} is no number where the decimal mark is "${mark}"; ${remedy}`,
    );
  }

  /** `1.000` is 1 only where the decimal mark is known. */
  #whole(plain: string, text: string): string | Fault {
    if (!this.hasZeroFractions || !plain.includes('.')) return plain;
    const isKnown = this.convention !== undefined && !this.isAssumed;
    if (!isKnown && markShownBy(text) === 'either') return this.doubt(text);
    return plain.replace(/(?<=\d)\.0+$/, '');
  }

  #patterned(text: string): TimeParts | undefined {
    return this.#patterns.map((pattern) => pattern.exec(text)?.groups).find((parts) => parts);
  }

  partsOf(text: string): TimeParts | undefined {
    return this.#patterned(text) ?? timePartsOf(text);
  }

  /** The plain spelling of a date or a time. Throws a `Fault` if the text is none. */
  time(text: string): string {
    const time = this.timeOrFault(text);
    if (time instanceof Fault) throw time;
    return time;
  }

  /** `mark` is that of a count since 1970. */
  timeOrFault(text: string, mark = this.#locale.mark): string | Fault {
    const { kind } = this.type;
    const { epochDecimals = 0 } = this.#locale;
    const counted = this.takesEpoch ? epochTime(text, epochDecimals, mark) : undefined;
    if (counted !== undefined) return kind === 'timestamp' ? `${counted}Z` : counted;
    const parts = this.partsOf(text);
    const shown = orderShownBy(parts);
    if (shown === 'either' && this.convention === undefined) return this.doubt(text);
    const date = parts && isoDateOf(parts, (this.convention ?? shown) as DayOrder | undefined);
    const moment = parts && parseMoment(`${date ?? ''}T${isoTimeOf(parts)}`);
    const offset = parts?.zone === undefined ? undefined : offsetOf(parts.zone);
    if (!date || !moment || Number.isNaN(offset)) {
      const [what, option] =
        kind === 'date' ? ['a date', 'dateFormat'] : ['a date and time', 'timestampFormat'];
      const isCount = kind !== 'date' && !this.takesEpoch && /^-?\d{9,}(\.\d+)?$/.test(text);
      const hint = isCount
        ? `for a count since 1970, ${EPOCH_REMEDY}`
        : `${option} can say how it is written`;
      return expected(`${what} (${hint})`, text, 'invalid_value');
    }

    if (kind === 'date') {
      if (!/[1-9]/.test(isoTimeOf(parts)) && !offset) return date;
      return expected('a date without a time of day', text, 'inexact');
    }
    const nanos = moment.nanos === 0 ? '' : String(moment.nanos).padStart(3, '0');
    if (kind === 'timestamp_ntz') {
      if (offset === undefined)
        return formatMoment(checkRange(moment.millis), moment.micros) + nanos;
      return expected('a time with no zone', text, 'invalid_value');
    }
    const instants =
      offset === undefined ? this.#locale.zone(moment.millis) : [moment.millis - offset];
    if (instants.length === 1)
      return `${formatMoment(checkRange(instants[0]), moment.micros)}${nanos}Z`;
    const verb = instants.length === 0 ? 'never happened' : 'happened twice';
    return fault(
      'invalid_value',
      `${describeValue(text)} ${verb} in ${this.#locale.zoneName}; give it an offset`,
    );
  }
}
