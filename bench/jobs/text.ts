import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import Papa from 'papaparse';
import { inferSchema, initParser } from 'udsv';
import { z } from 'zod';
import { readRows, writeRows, type MalformedRow } from 'rowsmith/files';
import type { Job } from '../job.js';
import type { Flat } from '../flat.js';
import { OF_JSON } from './schemas.js';

function flatOf(cells: string[]): Flat {
  return {
    id: BigInt(cells[0]),
    name: cells[1],
    country: cells[2],
    age: Number(cells[3]),
    score: Number(cells[4]),
    active: cells[5] === 'true',
    note: cells[6] === '' ? null : cells[6],
    at: new Date(cells[7]),
  };
}

/** udsv's compiled typed objects. It has no bigint, so that column is converted afterwards. */
function readWithUdsv(text: string): Flat[] {
  const schema = inferSchema(text);
  schema.cols[0].type = 's';
  const rows = initParser(schema).typedObjs<Omit<Flat, 'id'> & { id: string | bigint }>(text);
  for (const row of rows) row.id = BigInt(row.id);
  return rows as Flat[];
}

export const csvToObjects: Job = {
  name: 'CSV to objects',
  runsOn: ['FLAT'],
  async prepare({ encoder }, rows, folder) {
    const path = join(folder, 'rows.csv');
    await writeRows(path, rows, encoder, { ifExists: 'replace' });
    const bytes = readFileSync(path);
    const cellsOf = (): string[][] =>
      Papa.parse<string[]>(bytes.toString(), { skipEmptyLines: true }).data;
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => readRows(bytes, encoder, { format: 'csv' }) },
        { name: 'udsv', run: () => readWithUdsv(bytes.toString()) },
        { name: 'papaparse', run: () => cellsOf().slice(1).map(flatOf), isAside: true },
        { name: 'csv-parse', run: () => parse(bytes, { from: 2 }).map(flatOf), isAside: true },
      ],
    };
  },
};

/** Every tenth row has a word for its age. The peer is rowsmith itself, on the clean file. */
export const dirtyCsvToObjects: Job = {
  name: 'CSV with one bad row in ten',
  // It may take 1.3 times as long.
  runsOn: ['FLAT'],
  async prepare({ encoder }, rows, folder) {
    const path = join(folder, 'rows.csv');
    await writeRows(path, rows, encoder, { ifExists: 'replace' });
    const clean = readFileSync(path);
    const isBad = (row: number): boolean => row % 10 === 5;
    const lines = clean.toString().split('\n');
    const dirty = Buffer.from(
      lines
        .map((line, at) => (isBad(at - 1) ? line.split(',').with(3, 'old').join() : line))
        .join('\n'),
    );
    const read = async (bytes: Uint8Array): Promise<unknown[]> => {
      const dropped: unknown[] = [];
      const onMalformed = ({ line }: MalformedRow): number => dropped.push(line);
      const kept = await readRows(bytes, encoder, { mode: 'dropmalformed', onMalformed });
      if (kept.length + dropped.length !== rows.length) throw new Error('a row went unreported');
      return kept;
    };
    const good = <T>(all: T[]): T[] => all.filter((_, row) => !isBad(row));
    return {
      expected: good(rows),
      contenders: [
        { name: 'rowsmith', run: () => read(dirty) },
        { name: 'the clean file', run: () => read(clean), readBack: good },
      ],
    };
  },
};

export const jsonLinesToObjects: Job = {
  name: 'JSON Lines to objects',
  runsOn: ['FLAT', 'NESTED'],
  prepare({ name, encoder }, rows) {
    const bytes = Buffer.from(rows.map((row) => JSON.stringify(encoder.toJson(row))).join('\n'));
    const schema = z.compile(OF_JSON[name].zod);
    const lines = (): string[] => bytes.toString().split('\n');
    return {
      expected: rows,
      contenders: [
        { name: 'rowsmith', run: () => readRows(bytes, encoder, { format: 'jsonl' }) },
        {
          name: '`JSON.parse` and compiled zod',
          run: () => lines().map((line) => schema.parse(JSON.parse(line))),
        },
      ],
    };
  },
};
