// A partitioned table, on any store that has folders.
import { randomUUID } from 'node:crypto';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';

const encoder = rowEncoder('id INT, month INT, shop STRING');
const row = (id, month, shop = 'a') => ({ id, month, shop });
const FORMATS = ['csv', 'jsonl', 'parquet', 'avro'];
const BY_MONTH = { format: 'csv', partitionBy: ['month', 'shop'] };
const RELOAD = { ...BY_MONTH, ifExists: 'replacePartitions' };

/** `folderWith` is as for `describeStore`, and `namesBelow(path)` gives every file in a folder. */
export function describeLake({ folderWith, namesBelow, options }) {
  const read = async (path, type = encoder, more = {}) =>
    (await readRows(path, type, { ...options, ...more })).sort((a, b) => a.id - b.id);
  const write = (path, rows, more) => writeRows(path, rows, encoder, { ...options, ...more });

  describe('replacePartitions', () => {
    test.each(FORMATS)('replaces those that get rows, in %s', async (format) => {
      const path = (await folderWith({}))('t');
      await write(path, [row(1, 1), row(2, 2), row(3, 2, 'b/c'), row(4, null)], {
        ...RELOAD,
        format,
      });
      await write(path, [row(5, 2)], { ...BY_MONTH, format, ifExists: 'append' });
      for (const id of [6, 7]) {
        await write(path, [row(id, 2), row(8, 3), row(9, null)], { ...RELOAD, format });
        const rows = [row(1, 1), row(3, 2, 'b/c'), row(id, 2), row(8, 3), row(9, null)];
        expect(await read(path)).toStrictEqual(rows);
      }
      const names = await namesBelow(path);
      expect(names.filter((name) => !name.includes('/part-'))).toStrictEqual(['_SUCCESS']);
      expect(names).toHaveLength(6);
    });

    test('changes nothing without rows, or after a bad one', async () => {
      const path = (await folderWith({}))('t');
      await write(path, [row(1, 1)], BY_MONTH);
      const before = await namesBelow(path);
      await write(path, [], RELOAD);
      async function* rows() {
        yield* [row(2, 1), row('x', 2)];
      }
      await expect(write(path, rows(), RELOAD)).rejects.toThrow('id');
      expect(await namesBelow(path)).toStrictEqual(before);
    });

    test('knows a partition that another writer has spelled otherwise', async () => {
      const path = await folderWith({ 't/month=03/shop=a%20b/data.csv': 'id\n1\n' });
      await write(path('t'), [row(2, 3, 'a b')], RELOAD);
      expect(await read(path('t'))).toStrictEqual([row(2, 3, 'a b')]);
    });

    test.each([
      [{ 't/month=1/part-0.csv': 'id,shop\n1,a\n' }, RELOAD, 'it is partitioned by [month]'],
      [{ 't/month=1/shop=a/part-0.json': '{"id":1}' }, RELOAD, 'its parts are json'],
      [
        { 't/month=1/shop=a/NOTES': '', 't/month=2/shop=a/a.csv': 'id\n1' },
        RELOAD,
        'no part of a table',
      ],
      [{}, { ...RELOAD, partitionBy: [] }, 'needs partitionBy'],
    ])('refuses %j', async (files, more, message) => {
      const path = await folderWith({ ...files, other: '' });
      await expect(write(path('t'), [row(2, 1)], more)).rejects.toThrow(message);
      expect(await namesBelow(path(''))).toStrictEqual(['other', ...Object.keys(files)]);
    });
  });

  describe('a replacement that was killed', () => {
    const [older, newer] = [0, 1].map((index) => `part-0000${index}-${randomUUID()}.csv`);
    const AFTER_COMMIT = {
      't/_SUCCESS': '',
      [`t/month=1/shop=a/${older}`]: 'id\n1\n',
      [`t/month=1/shop=a/${newer}`]: 'id\n2\n',
      't/month=1/shop=a/renewed.csv': 'id\n3\n',
      [`t/_replaced-${newer}`]: JSON.stringify(
        [older, 'renewed.csv'].map((name) => ({ name: `month=1/shop=a/${name}`, version: 'old' })),
      ),
    };

    test.each([
      ['before', { [`t/_pending-${newer}`]: '' }, 1],
      ['after', {}, 2],
    ])('%s its commit has one outcome for readers and for the next writer', async (_, more, id) => {
      const path = await folderWith({ ...AFTER_COMMIT, ...more });
      const rows = [row(id, 1), row(3, 1)];
      for (const name of ['t', 't/month=1', 't/*/*/*.csv'])
        expect(await read(path(name))).toStrictEqual(rows);
      await write(path('t'), [row(4, 2)], RELOAD);
      expect(await read(path('t'))).toStrictEqual([...rows, row(4, 2)]);
      expect(await namesBelow(path('t'))).toHaveLength(4);
    });

    test('and whose mark is broken is an error, and not both the old rows and the new', async () => {
      const path = await folderWith({ ...AFTER_COMMIT, [`t/_replaced-${newer}`]: '[{"name":"mon' });
      const message = `_replaced-${newer} cannot be read`;
      await expect(read(path('t'))).rejects.toThrow(message);
      await expect(write(path('t'), [row(4, 2)], RELOAD)).rejects.toThrow(message);
    });
  });

  describe('a path in a partition', () => {
    test.each(FORMATS)('supplies its columns, in %s', async (format) => {
      const path = await folderWith({});
      await write(path('t'), [row(1, 1), row(2, 2, 'x=y')], { ...BY_MONTH, format });
      const [, file] = (await namesBelow(path('t'))).filter((name) => name.includes('part-'));
      for (const name of ['month=2', 'month=2/', 'month=2/shop=x%3Dy', 'month=2/*/*', file])
        expect(await read(path(`t/${name}`))).toStrictEqual([row(2, 2, 'x=y')]);

      const columns = async (name) =>
        (await readSchema(path(`t/${name}`), options)).fields.map((field) => field.name);
      expect(await columns('month=2/')).toStrictEqual(['id', 'month', 'shop']);
      expect(await columns(file)).toStrictEqual(['id']);
    });

    test.each(FORMATS)("leaves a file's own column alone, in %s", async (format) => {
      const path = (await folderWith({}))('month=none/');
      await write(path, [row(1, 7), row(2, null)], { format });
      expect(await read(path)).toStrictEqual([row(1, 7), row(2, null)]);
      expect((await readSchema(path, options)).fields).toHaveLength(3);
    });

    test('gives every row of each of its parts', async () => {
      const path = await folderWith({});
      const rows = Array.from({ length: 10_000 }, (_, id) => row(id, 1));
      for (const half of [rows.slice(0, 5000), rows.slice(5000)])
        await write(path('t'), half, { ...BY_MONTH, ifExists: 'append' });
      expect(await read(path('t/month=1/'))).toStrictEqual(rows);
    });

    test('is replaced like its table, with a warning of rows that belong elsewhere', async () => {
      const path = (await folderWith({ 't/month=03/guid-0.csv': 'id\n1\n' }))('t/month=03//');
      const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => undefined);
      onTestFinished(() => warn.mockRestore());
      await write(path, [row(2, 3)], { format: 'csv', ifExists: 'replace' });
      expect([await read(path), warn.mock.calls]).toStrictEqual([[row(2, 3)], []]);
      await write(path, [row(3, 3), row(4, 4), row(5, 5)], { format: 'csv', ifExists: 'append' });
      expect(warn.mock.calls).toStrictEqual([
        [expect.stringContaining('month is "4"'), expect.anything()],
      ]);
    });

    test('supplies nothing that the type lacks, or from above the table', async () => {
      const path = await folderWith({ 'month=1/a.csv': 'id\n1\n', 'month=1/t/a.csv': 'id\n2\n' });
      const ids = await read(path('month=1/*.csv'), rowEncoder('id INT'), { unused: 'error' });
      expect(ids).toStrictEqual([{ id: 1 }]);
      await expect(read(path('month=1/t'), rowEncoder('month INT NOT NULL'))).rejects.toThrow(
        'month',
      );
    });
  });
}
