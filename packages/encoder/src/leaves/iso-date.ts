import { withLayout } from '../columns/column.js';
import { NumberWriter } from '../columns/writers.js';
import { expected } from '../fault.js';
import { MILLIS_PER_DAY, formatDays, parseDays } from '../kernels/calendar.js';
import { sameInEveryForm, storedAs, type Leaf } from './leaf.js';
import { checkRange } from './timestamp.js';

export function daysOfDate(value: unknown): number {
  const what = 'a date such as "2024-02-29"';
  if (typeof value !== 'string') throw expected(what, value);
  const days = parseDays(value);
  if (Number.isNaN(days)) throw expected(what, value, 'invalid_value');
  checkRange(days * MILLIS_PER_DAY);
  return days;
}

function dateOfDays(days: number): string {
  checkRange(days * MILLIS_PER_DAY);
  return formatDays(days);
}

function checkIsoDate(value: unknown): string {
  const days = daysOfDate(value);
  const text = value as string;
  // A year with a sign may be one that needs none.
  return text.length === 'YYYY-MM-DD'.length ? text : formatDays(days);
}

export const isoDateLeaf: Leaf = {
  type: { kind: 'date' },
  ...sameInEveryForm(checkIsoDate),
  writer: (capacity) => new NumberWriter(new Int32Array(capacity), daysOfDate),
  reader(column) {
    const { values } = withLayout(column, 'number');
    return { read: (index) => dateOfDays(values[index]) };
  },
  ...storedAs('date', daysOfDate, dateOfDays),
};
