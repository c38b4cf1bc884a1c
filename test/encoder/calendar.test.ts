import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatMoment } from '#encoder';
import { SEED } from '../support/seed.js';

const DAY = 86_400_000;
const isAsDates = (millis, micros = 7) =>
  formatMoment(millis, micros) ===
  new Date(millis).toISOString().slice(0, -1) + String(micros).padStart(3, '0');

test('both ends of every day of a 400-year cycle are spelled as a Date spells them', () => {
  const starts = Array.from({ length: 146_097 }, (_, day) => (day - 70_000) * DAY);
  expect(starts.filter((start) => !isAsDates(start) || !isAsDates(start - 1))).toStrictEqual([]);
});

test('so is any moment', () => {
  const moments = [1e14, 3e14, 8.64e15].map((most) => fc.integer({ min: -most, max: most }));
  fc.assert(fc.property(fc.oneof(...moments), fc.nat(999), isAsDates), {
    seed: SEED,
    numRuns: 20_000,
  });
});
