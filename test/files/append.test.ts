import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { FormatError, SchemaError, rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { folderWith, listing } from '../support/files.js';

function add(path: string): Promise<void> {
  return writeRows(path, [{ a: 2, b: 'y' }], rowEncoder('a INT, b STRING'), { ifExists: 'append' });
}

test.each([
  ['a.csv', 'a, b\n1, x\n', '2, y\n'],
  ['a.csv', '', 'a,b\n2,y\n'],
  ['a.jsonl', '', '{"a":2,"b":"y"}\n'],
  ['a.jsonl', '{"A":1}\n', '{"a":2,"b":"y"}\n'],
  ['a.jsonl', '[INFO] start\n{"a":\n{"a":1}\n', '{"a":2,"b":"y"}\n'],
])('%s of %j gains %j', async (name, old, added) => {
  const path = folderWith({ [name]: old })(name);
  await add(path);
  expect(readFileSync(path, 'utf8')).toBe(old + added);
});

test.each([
  ['a.csv', 'a,b\n1,"x\n', FormatError],
  ['a.csv', `a,b\n${'1,x\n'.repeat(50_000)}1,"x`, FormatError],
  ['a.jsonl', '{"a":1}\n{"a":1,"b":"x', FormatError],
  ['a.jsonl', '{\n"a":', FormatError],
  ['a.json', '[{"a":1,"b":[]', FormatError],
  ['a.jsonl', '{"z":1}\n', SchemaError],
  ['a.json', '[{"a":1,"z":1}]', SchemaError],
])('%s that is cut short or has other columns is left alone (%#)', async (name, old, kind) => {
  const path = folderWith({ [name]: old });
  expect((await rejected<Error>(kind, add(path(name)))).message).toContain(name);
  expect(readFileSync(path(name), 'utf8')).toBe(old);
  expect(listing(path())).toStrictEqual([name]);
});

test.each([
  ['[]\n[{"id":1}]\n', 'a.json'],
  [`[{"id":1}]\n[${' '.repeat(5000)}]`, 'a.json'],
  [`[{"id":1}]${'\n'.repeat(5000)}`, 'a.json'],
  ['[{"id":1}]\n[ ]\n', 'a.json'],
  ['[{"id":1}]\n[]', 'a.jsonl'],
])('an empty array in %j costs %s no rows', async (text, name) => {
  const path = folderWith({ [name]: text })(name);
  const ids = rowEncoder('id INT');
  await writeRows(path, [{ id: 2 }], ids, { ifExists: 'append' });
  expect(await readRows(path, ids)).toStrictEqual([{ id: 1 }, { id: 2 }]);
});
