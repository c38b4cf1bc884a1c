import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow, toArrow } from 'rowsmith/arrow';
import { readRows } from 'rowsmith/files';
import { cellsByApacheArrow, decimalText, timestampText } from '../support/apache-arrow.js';
import { summary, thrown } from '../support/errors.js';
import { publicFiles } from '../support/public-files.js';

const floorDivide = (a, b) => (a - (((a % b) + b) % b)) / b;
const bytesOf = (hex) => new Uint8Array(Buffer.from(hex, 'hex'));
const NANOS = { SECOND: 10n ** 9n, MILLISECOND: 10n ** 6n, MICROSECOND: 1000n, NANOSECOND: 1n };

/** The cells of a column in Arrow's integration JSON. */
function cellsOf(field, column, dictionaries) {
  const { type, dictionary, children } = field;
  const valid = (cellAt) =>
    Array.from({ length: column.count }, (_, row) =>
      column.VALIDITY?.[row] ? cellAt(row, column.DATA?.[row]) : null,
    );
  if (dictionary) {
    const [data] = dictionaries.find(({ id }) => id === dictionary.id).data.columns;
    const entries = cellsOf({ type, children }, data, dictionaries);
    return valid((_, index) => entries[index]);
  }

  const parts = children.map((child, at) => cellsOf(child, column.children[at], dictionaries));
  const items = (row) => parts[0].slice(column.OFFSET[row], column.OFFSET[row + 1]);
  const viewed = (row) => {
    const { INLINED, BUFFER_INDEX, OFFSET, SIZE } = column.VIEWS[row];
    if (INLINED !== undefined)
      return Buffer.from(INLINED, type.name === 'utf8view' ? 'utf8' : 'hex');
    return Buffer.from(column.VARIADIC_DATA_BUFFERS[BUFFER_INDEX], 'hex').subarray(
      OFFSET,
      OFFSET + SIZE,
    );
  };
  const readers = {
    int: (_, n) =>
      type.bitWidth + !type.isSigned > 64
        ? String(n)
        : type.bitWidth + !type.isSigned > 32
          ? BigInt(n)
          : n,
    floatingpoint: (_, n) => (type.precision === 'SINGLE' ? Math.fround(n) : n),
    decimal: (_, n) => decimalText(BigInt(n), type.scale),
    binary: (_, hex) => bytesOf(hex),
    fixedsizebinary: (_, hex) => bytesOf(hex),
    binaryview: (row) => new Uint8Array(viewed(row)),
    utf8view: (row) => viewed(row).toString(),
    date: (_, n) =>
      new Date(Number(n) * (type.unit === 'DAY' ? 86_400_000 : 1)).toISOString().split('T')[0],
    timestamp: (_, n) =>
      timestampText(floorDivide(BigInt(n) * NANOS[type.unit], 1000n)) + (type.timezone ? 'Z' : ''),
    list: items,
    map: (row) => new Map(items(row)),
    fixedsizelist: (row) => parts[0].slice(row * type.listSize, (row + 1) * type.listSize),
    struct: (row) => parts.map((cells) => cells[row]),
  };
  return valid(readers[type.name] ?? ((_, value) => value));
}

const nullable = (of) => ({ kind: 'nullable', of, empty: 'null' });

const files = [...publicFiles('arrow', /\.arrows?$/), ...publicFiles('more', /\.stream$/)];

test.for(files)('%s', (path) => {
  const bytes = readFileSync(path);
  const json = JSON.parse(
    gunzipSync(readFileSync(path.replace(/(arrows?|stream)$/, 'json.gz'))).toString(),
  );
  const { fields } = arrowSchema(bytes);
  const expectedAt = (at) =>
    json.batches.flatMap(({ columns }) =>
      cellsOf(json.schema.fields[at], columns[at], json.dictionaries),
    );
  expect(fields.map(({ name, nullable }) => [name, nullable])).toStrictEqual(
    json.schema.fields.map(({ name, nullable }) => [name, nullable]),
  );
  expect(fromArrow(bytes, rowEncoder(''))).toHaveLength(
    json.batches.reduce((sum, { count }) => sum + count, 0),
  );

  if (path.includes('duplicate_fieldnames')) {
    expect(
      summary(thrown(SchemaError, () => fromArrow(bytes, rowEncoder('ints INT')))),
    ).toStrictEqual(['ambiguous_column ints']);
    const int = nullable({ kind: 'int' });
    const tuple = (...items) => ({ kind: 'tuple', items });
    const byPosition = createEncoder(
      'T',
      tuple(int, int, tuple(int, nullable({ kind: 'string' }))),
    );
    expect(fromArrow(bytes, byPosition)).toStrictEqual([fields.map((_, at) => expectedAt(at)[0])]);
    return;
  }

  fields.forEach((field, at) => {
    const { name, unit } = json.schema.fields[at].type;
    if (name === 'time' || name === 'union') {
      const error = thrown(SchemaError, () => fromArrow(bytes, rowEncoder(`${field.name} STRING`)));
      expect(summary(error)).toStrictEqual([`unsupported_type ${field.name}`]);
      return;
    }

    const encoder = rowEncoder({ kind: 'struct', fields: [field] });
    const expected = expectedAt(at);
    if (unit === 'NANOSECOND') {
      // Text would have to drop the nanoseconds; a Date is known to.
      expect(summary(thrown(ValueError, () => fromArrow(bytes, encoder)))).toStrictEqual([
        `inexact ${field.name}`,
      ]);
      const dates = createEncoder('T', {
        kind: 'struct',
        fields: [{ key: field.name, shape: nullable({ kind: 'date' }), optional: false }],
      });
      const read = fromArrow(bytes, dates).map((value) =>
        value[field.name]?.toISOString().slice(0, -1),
      );
      expect(read).toStrictEqual(expected.map((text) => text?.slice(0, 23)));
      return;
    }

    const values = fromArrow(bytes, encoder);
    const rows = expected.map((cell) => [cell]);
    expect(values.map(encoder.toRow), field.name).toStrictEqual(rows);
    expect(cellsByApacheArrow(toArrow(values, encoder)), field.name).toStrictEqual(rows);
  });
});

test.for(files)('%s is read as Arrow, whatever its name', async (path) => {
  const { length } = fromArrow(readFileSync(path), rowEncoder(''));
  expect(await readRows(path, rowEncoder(''))).toHaveLength(length);
});
