import * as flechette from '@uwdata/flechette';
import * as apache from 'apache-arrow';
import { expect, test } from 'vitest';
import { FormatError, rowEncoder } from 'rowsmith';
import { arrowSchema, fromArrow } from 'rowsmith/arrow';
import { thrown } from '../support/errors.js';

function read(bytes) {
  return fromArrow(bytes, rowEncoder(arrowSchema(bytes))).map(({ v }) => v);
}

function written(values, type, options = {}, format = 'stream') {
  const v = flechette.columnFromArray(values, type, options);
  return flechette.tableToIPC(flechette.tableFromColumns({ v }), { format });
}

const { dictionary, runEndEncoded, int8, int32, utf8, list, bool } = flechette;

test.each([
  ['half floats', flechette.float16(), [1.5, -0.25, 65_504, 2 ** -24, Infinity, null]],
  ['runs', runEndEncoded(int32(), utf8()), ['a', 'a', null, 'b', 'b', 'b']],
  ['a dictionary of numbers', dictionary(int32(), int8()), [7, null, 7, 9]],
  ['a dictionary of booleans', dictionary(bool()), [true, null, false, true]],
  ['a list of dictionaries', list(dictionary(utf8())), [['a', 'b'], null, ['a']]],
])('%s', (_, type, values) => {
  expect(read(written(values, type))).toStrictEqual(values);
  expect(read(written(values, type, { maxBatchRows: 2 }, 'file'))).toStrictEqual(values);
});

test.each([32, 64, 128, 256])('%i-bit decimals', (width) => {
  const values = [-125n, null, 300n];
  expect(read(written(values, flechette.decimal(9, 2, width)))).toStrictEqual([
    '-1.25',
    null,
    '3.00',
  ]);
});

test('list views, which may overlap and come in any order', () => {
  const type = flechette.listView(int32());
  const [items] = flechette.columnFromArray([1, 2, 3], int32()).data;
  const batch = (sizes) => ({
    type,
    length: 3,
    nullCount: 0,
    validity: new Uint8Array(0),
    offsets: Int32Array.of(1, 0, 3),
    sizes,
    children: [items],
  });
  const bytes = (sizes) =>
    flechette.tableToIPC(flechette.tableFromColumns({ v: new flechette.Column([batch(sizes)]) }));
  expect(read(bytes(Int32Array.of(2, 3, 0)))).toStrictEqual([[2, 3], [1, 2, 3], []]);
  expect(thrown(FormatError, () => read(bytes(Int32Array.of(3, 3, 0)))).message).toContain(
    'v: a list lies outside its items',
  );
});

test.each([
  [new apache.Utf8(), ['a', 'b'], ['c', null]],
  [new apache.Bool(), [true, null], [false, true]],
  [new apache.Int64(), [1n, 2n], [null, 4n]],
  [
    new apache.List(new apache.Field('item', new apache.Utf8(), true)),
    [['a'], []],
    [['b', null], null],
  ],
  [
    new apache.Struct([new apache.Field('x', new apache.Int32(), true)]),
    [{ x: 1 }, null],
    [{ x: null }, { x: 4 }],
  ],
])(
  'a dictionary of %s that is extended, or replaced, between batches',
  (entryType, first, second) => {
    const type = new apache.Dictionary(entryType, new apache.Int32(), 0);
    const [early, late] = [first, second].map((entries) =>
      apache.vectorFromArray(entries, entryType),
    );
    const stream = (...batches) => {
      const all = batches.map(
        ([dictionary, indexes]) =>
          new apache.RecordBatch({
            v: apache.makeData({
              type,
              dictionary,
              length: indexes.length,
              data: Int32Array.from(indexes),
            }),
          }),
      );
      return apache.RecordBatchStreamWriter.writeAll(all).toUint8Array(true);
    };
    expect(read(stream([early, [1, 0]], [early.concat(late), [3, 0, 2]]))).toStrictEqual([
      first[1],
      first[0],
      second[1],
      first[0],
      second[0],
    ]);
    expect(read(stream([early, [1]], [late, [1, 0]]))).toStrictEqual([
      first[1],
      second[1],
      second[0],
    ]);
    expect(
      thrown(FormatError, () => read(stream([early, [2]], [early.concat(late), [0]]))).message,
    ).toContain('index 2 is outside its dictionary of 2');
  },
);

test('a null count of -1 means that the nulls were not counted', () => {
  const type = new apache.List(new apache.Field('item', new apache.Null(), true));
  const table = new apache.Table({ v: apache.vectorFromArray([[null]], type) });
  expect(read(apache.tableToIPC(table))).toStrictEqual([[null]]);
});
