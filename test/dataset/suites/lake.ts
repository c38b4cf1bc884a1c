// A partitioned table that is reloaded a part at a time.
import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { folderWith } from '../../support/files.js';

const encoder = rowEncoder('id INT, day DATE, shop STRING');
const row = (id, day, shop = 'a') => ({ id, day: day && `2024-03-0${day}`, shop });
const sorted = (rows) => rows.toSorted((a, b) => a.id - b.id);

export function describeLake(engine) {
  const read = async (...args) => sorted(await (await engine.db.read(...args)).collect());

  describe.each(['parquet', 'csv'])('a table of %s', (format) => {
    const options = { format, partitionBy: ['day', 'shop'], ifExists: 'replacePartitions' };

    test('has the partitions replaced that get rows', async () => {
      const path = folderWith()('t');
      const write = async (rows) => (await engine.db.from(rows, encoder)).write(path, options);
      await write([row(1, 1), row(2, null)]);
      // The engines escape different characters.
      await writeRows(path, [row(3, 2), row(4, 2, '<é>')], encoder, options);
      await write([row(5, 2, '<é>'), row(6, null), row(7, 3)]);
      await write([]);
      const rows = [row(1, 1), row(3, 2), row(5, 2, '<é>'), row(6, null), row(7, 3)];
      expect(sorted(await readRows(path, encoder))).toStrictEqual(rows);
    });

    test('supplies the columns of a partition that is named, alone or in a list', async () => {
      const path = folderWith();
      const rows = [row(1, 1), row(2, 2, 'b'), row(3, 3)];
      await writeRows(path('t'), rows, encoder, options);
      await writeRows(path('day=none/'), [row(4, 4)], encoder, { format });
      const [first, second] = ['day=2024-03-01/', 'day=2024-03-02/shop=b'].map((name) =>
        path(`t/${name}`),
      );
      expect(await read(first, encoder)).toStrictEqual([rows[0]]);
      expect(await read(second)).toStrictEqual([rows[1]]);
      const list = [first, second, path('day=none')];
      expect(await read(list, encoder)).toStrictEqual([rows[0], rows[1], row(4, 4)]);
      const twice = read([first, first], encoder);
      if (engine.isSpark) await expect(twice).rejects.toThrow('would read it once');
      else expect(await twice).toStrictEqual([rows[0], rows[0]]);
    });
  });

  test('a replacement that was killed after its commit never gives the old rows', async () => {
    const [older, newer] = [0, 1].map((index) => `part-0000${index}-${randomUUID()}.csv`);
    const path = folderWith({
      [`k=1/${older}`]: 'id\n1\n',
      [`k=1/${newer}`]: 'id\n2\n',
      [`_replaced-${newer}`]: JSON.stringify([{ name: `k=1/${older}`, version: '' }]),
    })();
    const reading = read(path, rowEncoder('id INT'));
    if (engine.isSpark) await expect(reading).rejects.toThrow('was killed while it did');
    else expect(await reading).toStrictEqual([{ id: 2 }]);
  });
}
