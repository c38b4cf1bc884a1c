/** The parts of a date and time, as text. `first` and `second` are a day and a month, in some order. */
export type TimeParts = Partial<
  Record<
    | 'year'
    | 'month'
    | 'day'
    | 'first'
    | 'second'
    | 'hour'
    | 'minute'
    | 'seconds'
    | 'fraction'
    | 'half'
    | 'zone',
    string
  >
>;

export type DayOrder = 'dayFirst' | 'monthFirst';

const MONTHS =
  'january february march april may june july august september october november december'.split(
    ' ',
  );

const WEEKDAY = String.raw`(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?`;
const ZONE = String.raw`(?<zone>Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d?(?::?\d\d(?::\d\d)?)?)`;
const HALF = String.raw`(?<half>[ap])\.?m\.?`;
const TIME = String.raw`(?<hour>\d\d?):(?<minute>\d\d)(?::(?<seconds>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?`;
const AND_TIME = String.raw`(?:(?:T|,?\s+)${TIME}(?:\s*${HALF})?(?:\s*${ZONE}(?: \([\w ]+\))?)?)?`;
const YEAR = String.raw`(?<year>\d{4})`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th)?`;
const MONTH_NAME = String.raw`(?<month>[a-z]{3,9})\.?`;

const SPELLINGS = [
  String.raw`(?<year>\d{4}|[+-]\d{4,6})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)${AND_TIME}`,
  String.raw`(?<first>\d\d?)([-/])(?<second>\d\d?)\2${YEAR}${AND_TIME}`,
  // No country that writes dots puts the month first.
  String.raw`(?<day>\d\d?)\. ?(?<month>\d\d?)\. ?${YEAR}${AND_TIME}`,
  String.raw`(?:${WEEKDAY},? )?${DAY}\.?[ /-]?${MONTH_NAME},?[ /-]?${YEAR}${AND_TIME}`,
  String.raw`(?:${WEEKDAY},? )?${MONTH_NAME} ${DAY},? ${YEAR}${AND_TIME}`,
  String.raw`${YEAR}(?<month>\d\d)(?<day>\d\d)(?:T(?<hour>\d\d)(?<minute>\d\d)(?<seconds>\d\d)(?:\.(?<fraction>\d{1,9}))?${ZONE}?)?`,
].map((source) => new RegExp(`^${source}$`, 'i'));

export function timePartsOf(text: string): TimeParts | undefined {
  for (const spelling of SPELLINGS) {
    const parts = spelling.exec(text)?.groups;
    if (parts) return parts;
  }
  return undefined;
}

/** The order that a date shows, `either` if its value depends on it, or else nothing. */
export function orderShownBy({ first, second }: TimeParts = {}): DayOrder | 'either' | undefined {
  const [a, b] = [Number(first), Number(second)];
  if (a <= 12 && b <= 12) return a === b ? undefined : 'either';
  return b <= 12 ? 'dayFirst' : a <= 12 ? 'monthFirst' : undefined;
}

/** In the form of ISO 8601. Whether there is such a day is for the calendar to say. */
export function isoDateOf(parts: TimeParts, order: DayOrder | undefined): string {
  const { year = '1970', first = '1', second = '1' } = parts;
  const [day, month] = order === 'monthFirst' ? [second, first] : [first, second];
  const given = (parts.month ?? month).toLowerCase();
  const number = /\d/.test(given) ? given : MONTHS.findIndex((name) => name.startsWith(given)) + 1;
  const fullYear = /^[+-]/.test(year)
    ? year[0] + year.slice(1).padStart(6, '0')
    : year.padStart(4, '20');
  return `${fullYear}-${twoDigits(number)}-${twoDigits(parts.day ?? day)}`;
}

export function isoTimeOf({
  hour = '0',
  minute = '0',
  seconds = '0',
  fraction = '0',
  half,
}: TimeParts): string {
  const isOnClock = Number(hour) >= 1 && Number(hour) <= 12;
  const afternoon = half?.toLowerCase() === 'p' ? 12 : 0;
  const hours = half === undefined ? hour : isOnClock ? (Number(hour) % 12) + afternoon : 'invalid';
  return `${twoDigits(hours)}:${twoDigits(minute)}:${twoDigits(seconds)}.${fraction}`;
}

/** In milliseconds east of UTC, or NaN. */
export function offsetOf(zone: string): number {
  const [, sign, hours = '0', minutes = '0', seconds = '0'] =
    /([+-])(\d\d?):?(\d\d)?(?::(\d\d))?$/.exec(zone) ?? [];
  if (+hours > 18 || +minutes > 59) return NaN;
  return (sign === '-' ? -1000 : 1000) * ((+hours * 60 + +minutes) * 60 + +seconds);
}

function twoDigits(value: string | number): string {
  return String(value).padStart(2, '0');
}

/** Spark's pattern letters, each by the number of times that it is written. */
const LETTERS: Partial<Record<string, (count: number) => string>> = {
  y: (count) => (count === 2 ? String.raw`(?<year>\d\d)` : YEAR),
  M: (count) => (count > 2 ? MONTH_NAME : digits('month')),
  d: () => digits('day'),
  H: () => digits('hour'),
  h: () => digits('hour'),
  m: () => digits('minute'),
  s: () => digits('seconds'),
  S: (count) => String.raw`(?<fraction>\d{1,${count}})`,
  a: () => HALF,
  E: () => WEEKDAY,
  X: () => ZONE,
  x: () => ZONE,
  Z: () => ZONE,
};

/** A leading zero may be left out even of `dd`, since spreadsheets drop it. */
function digits(name: string): string {
  return String.raw`(?<${name}>\d\d?)`;
}

/** Compiles a pattern such as `dd/MM/yyyy`. `option` is what an error calls it. */
export function compileTimePattern(option: string, pattern: string): RegExp {
  const refuse = (reason: string): never => {
    throw new TypeError(
      `${option} ${JSON.stringify(pattern)} ${reason}; write one like "dd/MM/yyyy HH:mm:ss"`,
    );
  };
  const literal = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');
  const source = pattern.replace(
    /([A-Za-z])\1*|'([^']*)'|[^]/g,
    (token, letter?: string, quoted?: string) => {
      if (letter)
        return LETTERS[letter]?.(token.length) ?? refuse(`has the unknown letter ${letter}`);
      if (quoted !== undefined) return literal(quoted || "'");
      return token === '[' ? '(?:' : token === ']' ? ')?' : literal(token);
    },
  );
  if (!['year', 'month', 'day'].every((part) => source.includes(`(?<${part}>`))) {
    refuse('needs a year (yyyy), a month (MM) and a day (dd)');
  }
  try {
    return new RegExp(`^${source}$`, 'i');
  } catch {
    return refuse('repeats a part, or does not close a bracket');
  }
}
