// Which of the checks against rounding each column needs.
import { Locale, Spelling } from '#formats';
import { isText, type AtomTarget } from '#schema';
import { exactTime, fractionCheck, isNumber, isTime, lengthCheck } from '#sql';
import { numberCheck, scaleCheck, type Check } from '#sql';
import type { PgType } from '../catalog.js';
import { INFINITY, withPostgresYear } from '../literals.js';

// The fixed OIDs of pg_type.dat.
const OID = {
  char: 18,
  name: 19,
  money: 790,
  bpchar: 1042,
  varchar: 1043,
  time: 1083,
  interval: 1186,
  timetz: 1266,
};

/** Nothing, if the column keeps every value. */
export function exactText(source: AtomTarget, column: PgType): Check | undefined {
  if (column.kind === 'numeric' && column.scale !== undefined) return scaleCheck(column.scale);
  if (column.kind !== 'atom') return undefined;
  const { type, oid, modifier } = column;
  if (isNumber(type)) return numberCheck(source, type);
  return isTime(type)
    ? timeCheck(source, type, modifier < 0 ? 6 : modifier)
    : textCheck(oid, modifier);
}

function timeCheck(source: AtomTarget, type: AtomTarget, digits: number): Check {
  // A time without a zone goes in as UTC, whatever the session's zone.
  const exact: Check = (iso) =>
    withPostgresYear(`${exactTime(iso, type.kind === 'date', digits).join('T')}Z`);
  if (isText(source)) {
    // Left to the server, a string would be read by the session's zone and date style.
    const spelling = new Spelling(type, new Locale());
    return (text) => (INFINITY.test(text) ? text : exact(spelling.time(text)));
  }
  if (source.kind !== type.kind || digits < 6) return exact;
  // Only the years before 1 and after 9999 are spelled otherwise.
  return (iso) => (iso[4] === '-' && !iso.startsWith('0000') ? iso : exact(iso));
}

/** For the types that are read and written as strings. */
function textCheck(oid: number, modifier: number): Check | undefined {
  switch (oid) {
    case OID.char:
    case OID.name:
      return lengthCheck(oid === OID.char ? 1 : 63, 'bytes');
    case OID.bpchar:
    case OID.varchar:
      return modifier < 0 ? undefined : lengthCheck(modifier - 4, 'characters');
    case OID.money:
      return fractionCheck(2);
    case OID.time:
    case OID.timetz:
    case OID.interval:
      // An interval's digits are the low half, and any of the three is all ones if it has no limit.
      return fractionCheck(Math.min(6, modifier & 0xffff));
    default:
      return undefined;
  }
}
