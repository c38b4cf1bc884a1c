// A call of each function, on a row of the awkward values in `random-plans.ts`.
import { count, denseRank, lit, rank, rowNumber, when } from 'rowsmith/dataset';

const PATTERNS = ['%', '_', 'a%', '%\\%%', '%\\\\', '😀%😀', '_😀%', 'a\\_%', '.%'];
const TEXTS = ['', 'a', '%', '\\', '.', '😀', '$0'];
const COUNTS = [0, 1, 2, -1, -3, 13];
const UNITS = ['year', 'quarter', 'month', 'week', 'day'];

/** `of` gives an expression of a kind, and `pick` one of a list. None of these fails on any row. */
export function callsOf(of, pick) {
  const text = () => pick([() => pick(TEXTS), () => of('text')])();
  const whole = () => pick([() => pick(COUNTS), () => of('small')])();
  const plain = (name, kind, ...args) => [name, () => of(kind)[name](...args.map((arg) => arg()))];
  // The id settles ties, where those could be taken in any order.
  const window = (...last) => ({
    partitionBy: [of('key')].slice(pick([0, 0, 1])),
    orderBy: [of('key')[pick(['asc', 'desc'])](), ...last],
  });
  const aggregate = () =>
    pick([count, () => of('exact')[pick(['sum', 'avg', 'min', 'max', 'countDistinct'])]()])();
  return Object.fromEntries([
    plain('like', 'text', () => pick(PATTERNS)),
    ...['startsWith', 'endsWith', 'contains', 'split'].map((name) => plain(name, 'text', text)),
    ...['lower', 'upper', 'trim', 'length'].map((name) => plain(name, 'text')),
    ...['concat', 'replace'].map((name) => plain(name, 'text', text, text)),
    plain('substring', 'text', whole, () => pick([whole, () => undefined])()),
    ...['year', 'month', 'day', 'dayOfWeek', 'toDate'].map((name) => plain(name, 'moment')),
    ...['hour', 'minute'].map((name) => plain(name, 'time')),
    plain('truncate', 'moment', () => pick(UNITS)),
    ...['addDays', 'addMonths'].map((name) => plain(name, 'moment', whole)),
    plain('daysUntil', 'moment', () => of('moment')),
    plain('nullIf', 'exact', () => of('exact')),
    plain('between', 'exact', whole, () => of('exact')),
    plain('round', 'number', () => pick([0, 1, 2, -1])),
    ...['abs', 'toText'].map((name) => plain(name, 'number')),
    plain('mod', 'number', () => of('small').nullIf(0)),
    ['toInt', () => of('exact').round().toInt()],
    ['toBigInt', () => of('exact').round().toText().toBigInt()],
    ['toDecimal', () => of('exact').toNumber().toDecimal(20, 4)],
    [
      'when',
      () => when(of('small').ne(0), of('exact').div(of('small').abs().add(1))).otherwise(null),
    ],
    ['lit', () => when(of('small').gt(0), lit(1).sub(of('exact'))).otherwise(of('exact'))],
    plain('size', 'array'),
    plain('at', 'array', whole),
    ['containsItem', () => of('array').contains(text())],
    ['rank', () => rank().over(window())],
    ['denseRank', () => denseRank().over(window())],
    ['rowNumber', () => rowNumber().over(window(of('id')))],
    [
      'lag',
      () =>
        of('text')
          .lag(pick([0, 1, 3]))
          .over(window(of('id'))),
    ],
    [
      'lead',
      () =>
        of('array')
          .lead(pick([1, 3]))
          .over(window(of('id'))),
    ],
    ['over', () => aggregate().over(window())],
    ['where', () => aggregate().where(of('small').gt(0)).over(window())],
    [
      'collectList',
      () =>
        of('text')
          .collectList()
          .over({ partitionBy: [of('key')] }),
    ],
  ]);
}
