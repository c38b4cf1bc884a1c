import { expect, test } from 'vitest';
import { FormatError, rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { rejected } from '../support/errors.js';
import { folderWith, readCells } from '../support/files.js';

const encoder = rowEncoder('id INT, name STRING');

test.each(['a.csv', 'a.jsonl', 'a.json.gz'])(
  'a string of 70 MB in %s is read back',
  async (name) => {
    const path = folderWith()(name);
    const text = 'a "b",\n'.repeat(1e7);
    await writeRows(path, [{ id: 1, name: text }], encoder);
    expect((await readRows(path, encoder))[0].name === text).toBe(true);
  },
);

test('a row too long to be read back as text is not written', async () => {
  const long = rowEncoder('a STRING, b STRING, c STRING');
  const text = 'x'.repeat(180 * 2 ** 20);
  const writing = writeRows(folderWith()('a.csv'), [{ a: text, b: text, c: text }], long);
  expect((await rejected(FormatError, writing)).message).toContain('512 MiB');
});

test.each(['csv', 'jsonl', 'json'])('a %s record that never ends is refused', async (format) => {
  async function* endless() {
    yield Buffer.from({ csv: 'a\n"', jsonl: '{"a":"', json: '[{"a":"' }[format]);
    for (;;) yield Buffer.alloc(2 ** 20, 'x');
  }
  const error = await rejected(FormatError, readCells(endless(), 'a STRING', { format }));
  expect(error.message).toContain('64 MiB');
});
