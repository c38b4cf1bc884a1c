// Which of the checks against rounding each column needs. Strict mode lets all of these values by.
import { fault } from '#encoder';
import { describeValue } from '#errors';
import { Locale, Spelling } from '#formats';
import { isText, type AtomTarget, type AtomicType } from '#schema';
import { exactTime, fractionCheck, isNumber, isTime, lengthCheck } from '#sql';
import { numberCheck, scaleCheck, type Check } from '#sql';
import { atomOf, type MysqlType } from '../column-type.js';
import { ZERO_DATE } from './decoder.js';

/** Nothing, if the column keeps every value. */
export function exactText(source: AtomTarget, type: MysqlType): Check | undefined {
  const atom = atomOf(type);
  if (isTime(atom)) return timeCheck(source, atom, type.size ?? 0);
  const checks =
    isNumber(atom) || type.name === 'decimal' ? numberChecks(source, type) : textChecks(type);
  const needed = checks.filter((check) => typeof check === 'function');
  if (needed.length < 2) return needed.at(0);
  return (text) => needed.reduce((checked, check) => check(checked), text);
}

type Checks = (Check | false | undefined)[];

function refusing(isChanged: (text: string) => boolean, reason: string): Check {
  return (text) => {
    if (isChanged(text)) throw fault('invalid_value', `${describeValue(text)} ${reason}`);
    return text;
  };
}

function numberChecks(source: AtomTarget, type: MysqlType): Checks {
  const { name, scale, isMariaDb } = type;
  const isFloating = name === 'float' || name === 'double';
  const mayBeAny = source.kind === 'float' || source.kind === 'double' || isText(source);
  // A BIGINT UNSIGNED is an integer, and a DECIMAL may have more digits than ours.
  const stored: AtomicType = isFloating
    ? atomOf(type)
    : name === 'decimal'
      ? { kind: 'decimal', precision: 38, scale: scale ?? 0 }
      : { kind: 'long' };
  const isNumeral = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
  return [
    mayBeAny && refusing((text) => !isNumeral.test(text), 'is no number that the column can hold'),
    source.kind !== 'boolean' && numberCheck(source, stored),
    isFloating && scale !== undefined && scaleCheck(scale),
    isFloating &&
      isMariaDb === true &&
      refusing(
        (text) => Object.is(Number(text), -0),
        'would lose its sign in MariaDB; add 0 to it',
      ),
    // A negative number would wrap around, and a year of two digits get a century.
    name === 'bit' && refusing((text) => !/^\d+$/.test(text), 'is no pattern of bits'),
    name === 'year' && yearCheck,
  ];
}

function yearCheck(text: string): string {
  if (Number(text) === 0) return '0000';
  if (Number(text) > 1900) return text;
  throw fault('out_of_range', `${text} is before 1901, the first YEAR`);
}

function timeCheck(source: AtomTarget, type: AtomicType, digits: number): Check {
  const spelling = isText(source) ? new Spelling(type, new Locale()) : undefined;
  return (text) => {
    // As it was read. The server refuses one that is malformed, and notes any rounding.
    if (spelling && ZERO_DATE.test(text)) return text;
    const isDate = type.kind === 'date';
    const [day, time] = exactTime(spelling?.time(text) ?? text, isDate, digits);
    // The server's year 0 has no leap day, and is not ISO 8601's.
    if (!/^(?!0000)\d{4}-/.test(day))
      throw fault('out_of_range', `${text} is outside the years 1 to 9999`);
    return isDate ? day : `${day} ${time.slice(0, 'hh:mm:ss.ffffff'.length)}`;
  };
}

function textChecks({ name, size = 0, members = [] }: MysqlType): Checks {
  switch (name) {
    case 'char':
      return [
        lengthCheck(size, 'characters'),
        refusing((text) => text.endsWith(' '), 'would lose its last spaces in a CHAR'),
      ];
    case 'varchar':
      return [lengthCheck(size, 'characters')];
    // The server refuses any other excess.
    case 'tinytext':
    case 'text':
    case 'mediumtext': {
      const fits = lengthCheck(
        { tinytext: 2 ** 8, text: 2 ** 16, mediumtext: 2 ** 24 }[name] - 1,
        'bytes',
      );
      return [(text) => (text.endsWith(' ') ? fits(text) : text)];
    }
    case 'binary':
      return [
        refusing((hex) => hex.length !== 2 * size, `in hex is not the column's ${size} bytes`),
      ];
    // The server would match another case, or take a numeral for a position.
    case 'enum':
      return [refusing((text) => !members.includes(text), `is none of ${members.join(', ')}`)];
    case 'set': {
      const stored = (text: string): string =>
        members.filter((one) => text.split(',').includes(one)).join();
      return [
        refusing((text) => stored(text) !== text, `is no list of ${members.join()}, in that order`),
      ];
    }
    // The server would take 10:30 for hours and minutes, and 1030 for minutes and seconds.
    case 'time':
      return [
        refusing((text) => !/^-?\d+:\d\d:\d\d(\.\d+)?$/.test(text), 'is no time such as 10:30:00'),
        fractionCheck(size),
      ];
    default:
      return [];
  }
}
