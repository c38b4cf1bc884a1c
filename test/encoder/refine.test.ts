import * as v from 'valibot';
import { expect, test } from 'vitest';
import { z } from 'zod';
import { createEncoder } from '#encoder';
import { ValueError, breakingChanges, refine, rowEncoder } from 'rowsmith';
import { readRows } from 'rowsmith/files';
import { toZod } from 'rowsmith/zod';
import { rejected, thrown } from '../support/errors.js';

const plain = rowEncoder('email STRING, _corrupt_record STRING');
const [good, bad] = [' a@b.example', 'nobody'].map((email) => ({ email, _corrupt_record: null }));
const rule = z.object({ email: z.string().trim().pipe(z.email('no address')).nullable() });
const refined = refine(plain, rule);
const ISSUES = [{ code: 'invalid_value', path: ['email'], message: 'no address' }];

const USES = {
  toRow: (encoder, value) => encoder.toRow(value),
  toJson: (encoder, value) => encoder.toJson(value),
  toBytes: (encoder, value) => encoder.toBytes(value),
  toColumns: (encoder, value) => plain.fromColumns(encoder.toColumns([value])),
  parse: (encoder, value) => encoder.parse(value),
  fromRow: (encoder, value) => encoder.fromRow(plain.toRow(value)),
  fromBytes: (encoder, value) => encoder.fromBytes(plain.toBytes(value)),
  fromColumns: (encoder, value) => encoder.fromColumns(plain.toColumns([value])),
  bind: (encoder, value) => encoder.bind(plain.schema).fromRow(plain.toRow(value)),
};

test.each(Object.entries(USES))('%s judges a value, and does not change it', (_, use) => {
  expect(use(refined, good)).toStrictEqual(use(plain, good));
  expect(thrown(ValueError, () => use(refined, bad)).issues).toStrictEqual(ISSUES);
});

test('safeParse, Standard Schema and toZod agree, also straight after a refusal', () => {
  for (let turn = 0; turn < 3; turn++) {
    expect(refined.safeParse(bad).error.issues).toStrictEqual(ISSUES);
    expect(refined['~standard'].validate(bad).issues).toStrictEqual(ISSUES);
  }
  expect(toZod(refined).safeParse(bad).error.issues).toMatchObject([{ path: ['email'] }]);
  expect(toZod(refined).parse(good)).toStrictEqual(good);
});

test('a read has the row and the line, and its modes', async () => {
  const read = (mode) =>
    readRows(Buffer.from('email\na@b.example\nnobody\n'), refined, { format: 'csv', mode });
  expect(await rejected(ValueError, read('failfast'))).toMatchObject({
    row: 1,
    line: 3,
    issues: ISSUES,
  });
  expect(await read('dropmalformed')).toHaveLength(1);
  expect((await read('permissive'))[1]).toStrictEqual({ email: null, _corrupt_record: 'nobody' });
});

test('checks add up, see only a T, and may use another encoder', () => {
  const first = refine(
    createEncoder('Count', { kind: 'int' }),
    (n) => (plain.toBytes(good), n > 0 || 'too low'),
  );
  const both = refine(first, v.pipe(v.number(), v.maxValue(9, 'too high')));
  expect(() => both.toRow(0)).toThrow('too low');
  expect(() => both.fromRow([10])).toThrow('too high');
  expect(() => both.toRow('x')).toThrow('expected a whole number');
  expect(both.fromBytes(both.toBytes(5))).toBe(5);
  expect(breakingChanges(first, both)).toMatchObject([{ code: 'invalid_value' }]);
  expect(breakingChanges(both, first)).toStrictEqual([]);
});

test('a check that gives no verdict is an error in every mode', async () => {
  expect(() => refine(plain, async () => true)).toThrow(/is async/);
  expect(() => refine(plain, {})).toThrow(TypeError);
  expect(() => refine(plain, () => undefined).parse(good)).toThrow(/must return true or a message/);
  const late = refine(
    plain,
    z.any().refine(async () => true),
  );
  const reading = readRows(Buffer.from('email\nx\n'), late, {
    format: 'csv',
    mode: 'dropmalformed',
  });
  await expect(reading).rejects.toThrow(/is async/);
});
