// Usage: npm run bench:database
// A checked load into Postgres, beside unchecked text through COPY.
import { deepStrictEqual } from 'node:assert';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import pg from 'pg';
import { from as copyFrom } from 'pg-copy-streams';
import { createTable, insert, query, upsert } from 'rowsmith/postgres';
import { FLAT } from './data.js';
import { median, timed } from './race.js';
import { machine, report, table } from './report.js';

const COUNT = 100_000;
const ROUNDS = Number(process.env.ROUNDS ?? 15);
const LINES_A_CHUNK = 1000;

const { encoder } = FLAT;
const rows = [...FLAT.rows(COUNT)].map((row, at) => ({ ...row, id: BigInt(at) }));
const client = new pg.Client();
await client.connect();
await createTable(client, 'plain', encoder);
await createTable(client, 'keyed', encoder, { primaryKey: ['id'] });

function* chunks(): Generator<string> {
  for (let at = 0; at < COUNT; at += LINES_A_CHUNK) {
    let text = '';
    for (const row of rows.slice(at, at + LINES_A_CHUNK))
      text += `${row.id}\t${row.name}\t${row.country}\t${row.age}\t${row.score}\t${String(row.active)}\t${row.note ?? '\\N'}\t${row.at.toISOString()}\n`;
    yield text;
  }
}

const LOADS: [name: string, table: string, run: () => Promise<void>][] = [
  [
    'pg-copy-streams, unchecked',
    'plain',
    () => pipeline(Readable.from(chunks()), client.query(copyFrom('COPY plain FROM STDIN'))),
  ],
  ['`insert`', 'plain', () => insert(client, 'plain', rows, encoder)],
  [
    '`upsert`, with a primary key',
    'keyed',
    () => upsert(client, 'keyed', rows, encoder, { keys: ['id'] }),
  ],
];

const times = LOADS.map((): number[] => []);
for (let round = -1; round < ROUNDS; round++) {
  for (const [at, [, name, run]] of LOADS.entries()) {
    await client.query(`TRUNCATE ${name}`);
    const millis = await timed(run);
    if (round >= 0) times[at].push(millis);
    else deepStrictEqual(await query(client, `SELECT * FROM ${name} ORDER BY id`, encoder), rows);
  }
}
await client.end();

const lines = LOADS.map(([name], at) => {
  const ratio = median(times[at].map((millis, round) => millis / times[0][round]));
  return [name, `${median(times[at]).toFixed(0)} ms`, ratio.toFixed(2)];
});
await report(
  'database',
  `${machine()}.\n\n${table(['Load', 'Time', 'Times as long as the first'], lines)}`,
);
