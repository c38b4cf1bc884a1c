import { isDeepStrictEqual } from 'node:util';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { columnsOf, createEncoder } from '#encoder';
import { writeIpc } from '#formats';
import { fromArrow } from 'rowsmith/arrow';
import { stageFolder } from '#store';
import { PartitionSorter } from '../../packages/files/src/write/partition-sorter.js';
import { folderWith, listing } from '../support/files.js';
import { randomTypes } from '../support/random-types.js';
import { SEED } from '../support/seed.js';

test.each(randomTypes(120, SEED))(
  'spilled and held rows of $text keep their values',
  async ({ shape, values }) => {
    const encoder = createEncoder('T', shape);
    const folder = folderWith();
    const sorter = new PartitionSorter(encoder.schema, (await stageFolder(folder('staged'))).spill);
    const expected = { even: [], odd: [] };
    for (const batch of fc.sample(fc.array(values, { maxLength: 20 }), {
      seed: SEED,
      numRuns: 3,
    })) {
      const slots = new Map([
        ['even', []],
        ['odd', []],
      ]);
      for (const [slot, value] of batch.entries()) {
        slots.get(slot % 2 ? 'odd' : 'even').push(slot);
        expected[slot % 2 ? 'odd' : 'even'].push(value);
      }
      await sorter.add(columnsOf(encoder.toColumns(batch)), slots);
    }
    const found = { even: [], odd: [] };
    await sorter.drain(async (key, pieces) => {
      for await (const rows of pieces)
        found[key].push(...fromArrow(writeIpc(encoder.schema, [rows]), encoder));
    });
    if (!isDeepStrictEqual(found, expected)) expect.fail(found, expected, 'they differ');
    expect(listing(folder('staged'))).toStrictEqual([]);
  },
);

test.each(['csv', 'jsonl', 'parquet', 'arrow', 'avro'])(
  'more rows than are held make one %s part a partition',
  async (format) => {
    const encoder = rowEncoder('id INT, text STRING, tags MAP<STRING,ARRAY<INT>>, day DATE, k INT');
    const long = 'x'.repeat(2 ** 16);
    const rows = Array.from({ length: 1500 }, (_, id) => ({
      id,
      text: id % 3 === 0 ? null : long + id,
      tags: new Map([[`n${id}`, [id, null]]]),
      day: `${1000 + id}-01-01`,
      k: id % 7,
    }));
    const path = folderWith()('table');
    await writeRows(path, rows, encoder, { format, partitionBy: ['k'] });
    expect(listing(path).filter((name) => !/^k=\d$|_SUCCESS/.test(name))).toHaveLength(7);
    expect(
      isDeepStrictEqual(
        await readRows(path, encoder),
        rows.toSorted((a, b) => a.k - b.k),
      ),
    ).toBe(true);
  },
);

test('values that a map would confuse get folders of their own', async () => {
  const [path, encoder] = [folderWith(), rowEncoder('id INT, x DOUBLE, n INT, s STRING')];
  const cells = [
    [0, 0, 0, 'null'],
    [1, -0, 0, 'null'],
    [2, 0, null, 'null'],
    [3, 0, 0, null],
    [4, NaN, 0, 'null'],
    [5, NaN, 0, 'null'],
  ];
  const rows = cells.map(encoder.fromRow);
  await writeRows(path(), rows, encoder, { format: 'parquet', partitionBy: ['x', 'n', 's'] });
  expect((await readRows(path(), encoder)).sort((a, b) => a.id - b.id)).toStrictEqual(rows);
  expect(listing(path()).filter((name) => name.endsWith('.parquet'))).toHaveLength(5);
});
