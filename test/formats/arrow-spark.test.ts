import { readdirSync } from 'node:fs';
import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { SchemaError, ValueError, parseSchema, rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow, toArrow } from 'rowsmith/arrow';
import { NothingEncoder } from '../../fixtures/models/kinds.encoders.js';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { cellsByApacheArrow } from '../support/apache-arrow.js';
import { summary, thrown } from '../support/errors.js';
import { cellOf, sparkFile, sparkJson } from '../support/spark.js';

const files = readdirSync('fixtures/spark/arrow').filter((name) => /\.arrows?$/.test(name));

describe.each(files)('%s', (name) => {
  const bytes = sparkFile(`arrow/${name}`);
  const expected = sparkJson(`arrow/${name.replace(/arrows?$/, 'expected.json')}`);
  const schema = parseSchema(expected.schema);
  const rows = expected.rows.map((row) => cellOf(row, schema));
  const encoder = rowEncoder(schema);

  test('has the schema and the rows that Spark sees', () => {
    expect(arrowSchema(bytes)).toStrictEqual(schema);
    expect(fromArrow(bytes, encoder).map(encoder.toRow)).toStrictEqual(rows);
  });

  test('is read from an odd offset, and its values share no memory with it', () => {
    const shifted = Buffer.concat([Buffer.alloc(3), bytes]).subarray(3);
    const values = fromArrow(shifted, encoder);
    shifted.fill(0);
    expect(values.map(encoder.toRow)).toStrictEqual(rows);
  });

  test('written back, is read by apache-arrow', () => {
    const written = toArrow(rows.map(encoder.fromRow), encoder);
    expect(cellsByApacheArrow(written)).toStrictEqual(rows);
    expect(arrowSchema(written)).toStrictEqual(schema);
  });
});

test('a source that lacks a column fails, with rows or without', () => {
  for (const values of [[{ a: 1 }], []]) {
    const error = thrown(SchemaError, () =>
      fromArrow(toArrow(values, rowEncoder('a INT')), FooEncoder),
    );
    expect(summary(error)).toStrictEqual(['missing_column b']);
  }
});

test('rows are counted across batches, in both directions', () => {
  const loose = rowEncoder('a INT, b STRING');
  const values = Array.from({ length: 70_001 }, (_, a) => ({ a, b: a === 70_000 ? null : 'x' }));
  const bytes = toArrow(values, loose);
  expect(tableFromIPC(bytes).batches.map(({ numRows }) => numRows)).toStrictEqual([65_536, 4465]);
  expect(fromArrow(bytes, loose)).toEqual(values);
  expect(thrown(ValueError, () => fromArrow(bytes, FooEncoder)).row).toBe(70_000);
  expect(thrown(ValueError, () => toArrow(values, FooEncoder)).message).toContain(
    'row 70000 does not fit Foo',
  );
});

test('rows without columns keep their count', () => {
  const bytes = toArrow([{}, {}, {}], NothingEncoder);
  expect(fromArrow(bytes, NothingEncoder)).toStrictEqual([{}, {}, {}]);
  expect(tableFromIPC(bytes).numRows).toBe(3);
});

test('a required field under a null struct is written without nulls, as its schema says', () => {
  const bytes = toArrow([{ s: null }], rowEncoder('s STRUCT<x: INT NOT NULL>'));
  expect(tableFromIPC(bytes).batches[0].data.children[0].children[0].nullCount).toBe(0);
});
