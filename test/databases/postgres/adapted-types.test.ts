import { expect, test } from 'vitest';
import { insert, query } from 'rowsmith/postgres';
import { Project, model, tsconfig } from '../../support/project.js';
import { connect } from './support.js';

const { ChunkEncoder, EventEncoder } = await new Project({
  'tsconfig.json': tsconfig({ types: ['node'] }),
  'model.ts': model(`
    export enum Access { R = 1, W = 2, X = 4 }
    /** @encoder */
    export interface Chunk {
      data: Buffer;
      embedding: Float32Array;
      counts: Uint32Array;
      names: [string, ...string[]];
      scores: Record<number, string>;
      pair: [string, Int?];
      access: Access & Int;
      choice: { case: 'n'; value: Int } | { case: undefined; value?: undefined };
    }
    /** @encoder @flat */
    export type Event = { type: 'click'; id?: Int; x: number } | { type: 'view'; id?: Int; url: string };`),
}).encoders();

test('typed arrays and the other adapted types come back from a table', async () => {
  const { client } = await connect();
  await client.query(
    'create table t (data bytea, embedding real[], counts int8[], names text[], scores jsonb, pair jsonb, access int, choice jsonb)',
  );
  const row = {
    data: Buffer.of(0, 255),
    embedding: Float32Array.of(0.1, NaN),
    counts: Uint32Array.of(2 ** 32 - 1),
    names: ['a'],
    scores: { 1: 'a', 2.5: 'b' },
    pair: ['a'],
    access: 3,
    choice: { case: undefined },
  };
  const rows = [row, { ...row, pair: ['a', 1], access: 4, choice: { case: 'n', value: 1 } }];
  await insert(client, 't', rows, ChunkEncoder);
  expect(await query(client, 'select * from t order by access', ChunkEncoder)).toStrictEqual(rows);
});

test("a flat union takes the defaults of its variant's absent fields, and of no other column", async () => {
  const { client } = await connect();
  await client.query(`create table t (type text, id serial, x float8, url text default '/')`);
  await insert(
    client,
    't',
    [
      { type: 'click', x: 1 },
      { type: 'view', id: 7, url: 'a' },
    ],
    EventEncoder,
  );
  expect(await query(client, 'select * from t order by id', EventEncoder)).toStrictEqual([
    { type: 'click', id: 1, x: 1 },
    { type: 'view', id: 7, url: 'a' },
  ]);
});
