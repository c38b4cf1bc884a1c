import { readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { readRows, readSchema, writeRows } from 'rowsmith/files';
import { folderWith } from '../support/files.js';

const encoder = rowEncoder('id INT, name STRING');
const rows = Array.from({ length: 40_000 }, (_, id) => ({ id, name: `the name of row ${id}` }));

afterEach(() => vi.restoreAllMocks());

/** By a clock on which a turn is always due, so that no real time is measured. */
async function turnsDuring(job) {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 1000));
  let turns = 0;
  let next = setImmediate(function count() {
    turns++;
    next = setImmediate(count);
  });
  await job().finally(() => clearImmediate(next));
  return turns;
}

test.each(['csv', 'jsonl', 'json', 'parquet', 'arrow', 'avro'])(
  'the event loop turns while %s is read from memory',
  async (format) => {
    const path = folderWith()(`rows.${format}`);
    await writeRows(path, rows, encoder);
    const bytes = readFileSync(path);
    expect(await turnsDuring(() => readRows(bytes, encoder))).toBeGreaterThan(15);
    if (!['parquet', 'arrow', 'avro'].includes(format))
      expect(await turnsDuring(() => readSchema(bytes))).toBeGreaterThan(3);
  },
);
