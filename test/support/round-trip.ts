import { expect } from 'vitest';
import { fromArrow, toArrow } from 'rowsmith/arrow';
import { connect } from 'rowsmith/dataset';
import { readRows, writeRows } from 'rowsmith/files';
import { toZod } from 'rowsmith/zod';
import { folderWith } from './files.js';

/** Every way out and back in. */
export const ROUTES = {
  row: (encoder, value) => encoder.fromRow(encoder.toRow(value)),
  columns: (encoder, value) => encoder.fromColumns(encoder.toColumns([value, value]))[1],
  bytes: (encoder, value) => encoder.fromBytes(encoder.toBytes(value)),
  arrow: (encoder, value) => fromArrow(toArrow([value, value], encoder), encoder)[1],
  json: (encoder, value) => encoder.parse(JSON.parse(JSON.stringify(encoder.toJson(value)))),
  parse: (encoder, value) => encoder.parse(value),
};

export function expectRoundTrips(encoder, value, expected = value) {
  for (const [name, route] of Object.entries(ROUTES)) {
    expect(route(encoder, value), name).toStrictEqual(expected);
  }
}

/** The ways through zod, each format of file, and a Dataset. */
export async function expectStoredCopies(
  encoder,
  rows,
  extensions = ['parquet', 'arrows', 'jsonl'],
) {
  const parsed = rows.map((row) => toZod(encoder).parse(encoder.toJson(row)));
  expect(parsed, 'zod').toStrictEqual(rows);
  const pathOf = folderWith();
  for (const extension of extensions) {
    await writeRows(pathOf(`rows.${extension}`), rows, encoder);
    expect(await readRows(pathOf(`rows.${extension}`), encoder), extension).toStrictEqual(rows);
  }
  const db = await connect();
  try {
    const stored = await db.read(pathOf('rows.parquet'), encoder);
    expect(await stored.collect(), 'Dataset').toStrictEqual(rows);
    expect(await stored.map((row) => row, encoder).collect(), 'step').toStrictEqual(rows);
  } finally {
    await db.close();
  }
}
