import { expect, test } from 'vitest';
import { SchemaError, ValueError } from 'rowsmith';
import { ReportEncoder, ShapeEncoder } from '../../fixtures/models/unions.encoders.js';
import { Square } from '../../fixtures/models/unions.js';
import { summary, thrown } from '../support/errors.js';
import { ddlOf } from '../support/project.js';
import { expectRoundTrips } from '../support/round-trip.js';

const columns = (encoder) => ddlOf(encoder).replaceAll(' NOT NULL', '!');

test('a union is its tag, and a struct for each variant that has more than that', () => {
  expect(columns(ShapeEncoder)).toBe(
    'kind STRING!,circle STRUCT<radius: DOUBLE!>,square STRUCT<side: INT!>,' +
      'text_plain STRUCT<text: STRING>,text_rich STRUCT<text: STRING>',
  );
  expect(columns(ReportEncoder)).toBe(
    'result STRUCT<ok: BOOLEAN!, ok_true: STRUCT<value: BIGINT!>, ok_false: STRUCT<error: STRING!>>,' +
      'alerts ARRAY<STRUCT<level: DOUBLE!, Low: STRUCT<note: STRING!>, High: STRUCT<pager: INT!>>>!',
  );
});

test.each([
  [{ kind: 'circle', radius: 1 }, ['circle', [1], null, null, null]],
  [new Square(2), ['square', null, [2], null, null]],
  [{ kind: 'text.rich' }, ['text.rich', null, null, null, [null]]],
  [{ kind: 'dot' }, ['dot', null, null, null, null]],
])('%o', (value, row) => {
  expect(ShapeEncoder.toRow(value)).toStrictEqual(row);
  expect(ShapeEncoder.toJson(value)).toStrictEqual({ ...value });
  expectRoundTrips(ShapeEncoder, value);
});

test('tags of other types round-trip', () => {
  const alerts = [
    { level: 0, note: '' },
    { level: 1, pager: 9 },
  ];
  for (const result of [null, { ok: true, value: 1n }, { ok: false, error: 'no' }]) {
    expectRoundTrips(ReportEncoder, { result, alerts });
  }
});

test.each([
  [{ kind: 'oval' }, 'not_a_member kind'],
  [{ radius: 1 }, 'missing_value kind'],
  [{ kind: 'circle', radius: '1' }, 'wrong_type radius'],
])('%o is refused by its own path', (value, issue) => {
  for (const use of [
    ShapeEncoder.toRow,
    ShapeEncoder.toJson,
    ShapeEncoder.parse,
    (one) => ShapeEncoder.toColumns([one]),
  ]) {
    expect(summary(thrown(ValueError, () => use(value)))).toStrictEqual([issue]);
  }
});

test.each([
  [['circle', null, null, null, null], 'kind is "circle", but circle is null'],
  [['circle', [1], [2], null, null], 'kind is "circle", but square is not null'],
  [[null, null, null, null, null], 'kind: expected a string, got null'],
])('the row %j contradicts itself', (row, message) => {
  expect(thrown(ValueError, () => ShapeEncoder.fromRow(row)).message).toContain(message);
});

test('a variant needs its column, unless all of its fields can be absent', () => {
  const source = 'kind STRING, circle STRUCT<radius: INT>';
  expect(summary(thrown(SchemaError, () => ShapeEncoder.bind(source)))).toStrictEqual([
    'missing_column square',
  ]);
  const binding = ShapeEncoder.bind(`square STRUCT<side: INT>, ${source}`);
  expect(binding.fromRow([null, 'text.plain', null])).toStrictEqual({ kind: 'text.plain' });
});
