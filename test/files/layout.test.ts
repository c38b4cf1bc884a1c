import { expect, test } from 'vitest';
import { SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { folderWith, readText } from '../support/files.js';

async function namesIn(text: string): Promise<string> {
  const { fields } = await readSchema(Buffer.from(text), { format: 'csv' });
  return fields.map(({ name }) => name).join(' ');
}

test('last columns without a name are kept if they hold values', async () => {
  const text = 'id,name,qty,,\n1,a,2,,\n2,b,3,late,call\n3,c,4\n';
  expect(await namesIn(text)).toBe('id name qty _c3 _c4');
  expect(await namesIn('"id",""\n"1",""\n')).toBe('id');
  expect(await readText('csv', 'id,,\n1,2,3\n', '_c1 INT')).toStrictEqual([[2]]);
  expect(await readText('csv', text, '_c4 STRING')).toStrictEqual([[null], ['call'], [null]]);
  await rejected(
    SchemaError,
    readText('csv', text, 'id INT, name STRING, qty INT', { unused: 'error' }),
  );
});

test('so is one whose first value is far down', async () => {
  const text = `id,,\n${'1,,\n'.repeat(50_000)}2,late,\n`;
  expect(await namesIn(text)).toBe('id _c1');
  expect((await readText('csv', text, 'id INT, _c1 STRING')).at(-1)).toStrictEqual([2, 'late']);
  const error = await rejected(ValueError, readText('csv', text, 'id INT', { unused: 'error' }));
  expect(error.line).toBe(50_002);
});

test.each([
  ['id,name,,\n1,a,x,y\n4,b,z,w\n', 'id name _c2 _c3'],
  ['id,name\n1,a,x,y,z\n2,b,x,y,z\n3,c,x,y,z\n', 'id name'],
  ['tags\na|b\nc|d\n', 'tags'],
  ['name\nSmith, John\nDoe, Jane\n', 'name'],
  ['Name\nSmith, John\nDoe, Jane\n', 'Name'],
  ['Sales\n\nid,name,,\n1,a,x,y\n4,b,z,w\n', 'id name _c2 _c3'],
  ['sales\nid,name\n1,a\n2,b\n', 'id name'],
  ['people\nname,city\nBob,Oslo\nAnn,Rome\n', 'name city'],
  ['Staff\nName,City\nBob,Oslo\nAnn,Rome\n', 'Name City'],
  ['Sales,,\nregion,2023,2024\nN,1,2\nS,3,4\n', 'region 2023 2024'],
  ['Printed,2024-01-02\na,b,c,d,e\nv,w,x,y,z\nv,w,x,y,z\n', 'a b c d e'],
])('the header of %j is %s', async (text, names) => {
  expect(await namesIn(text)).toBe(names);
});

test.each([0, 500])(
  'the header decides on spaces, with an unspaced row after %i',
  async (count) => {
    const rows = await readText('csv', `a, b\n${'1, x\n'.repeat(count)}2,x\n3, x\n`, 'b STRING');
    expect(new Set(rows.flat())).toStrictEqual(new Set(['x']));
  },
);

test.each(['1.000', '1.234'])('%s among integers is in doubt in every mode', async (cell) => {
  const reading = readText('csv', `a,b\n${cell},x\n2.000,y\n`, 'a INT', { mode: 'dropmalformed' });
  expect((await rejected(ValueError, reading)).message).toContain('decimalSeparator');
});

test.each([
  ['b', 'sep=;', false],
  ['b', 'SEP=x', false],
  ['sep=;', 'y', true],
])('a column %s that starts with %s has no sep= line', async (name, first, header) => {
  const [path, encoder] = [folderWith()('a.csv'), rowEncoder(`\`${name}\` STRING`)];
  const rows = [{ [name]: first }, { [name]: 'x' }];
  await writeRows(path, rows, encoder, { header });
  expect(await readRows(path, encoder, { header })).toStrictEqual(rows);
});

test.each([99, 100, 101, 250, 70_000])('a header is found below %i blank lines', async (count) => {
  const text = `${'\r\n'.repeat(count)}id;n\n1;2\n`;
  expect(await readText('csv', text, 'id INT, n INT')).toStrictEqual([[1, 2]]);
  await expect(readText('csv', `${text}x;3\n`, 'id INT, n INT')).rejects.toMatchObject({
    line: count + 3,
  });
});
