import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { insert, query } from 'rowsmith/postgres';
import { follow } from '../../docs/follow.js';
import { blocksOf } from '../../support/markdown.js';
import { Project, model } from '../../support/project.js';
import { connect } from './support.js';

test('docs/postgres.md does what it says', async () => {
  const { config, cell } = await connect();
  for (const [name, value] of Object.entries(config))
    vi.stubEnv(`PG${name.toUpperCase()}`, String(value));
  onTestFinished(() => vi.unstubAllEnvs());
  follow(blocksOf(readFileSync('docs/postgres.md', 'utf8')));
  expect(await cell('select count(*) from orders')).toBe('1');
});

test('the server takes what `schema --format postgres` prints, and the table fits the type', async () => {
  const project = new Project({
    'model.ts': model(`/** @encoder */
      export interface T {
        'a "b"': TinyInt;
        select: Decimal<38, 2>[];
        day?: IsoDate;
        shape: { kind: 'dot' } | { kind: 'line'; length: number };
        /** @json */
        extra: string | number;
      }`),
  });
  const { stdout, stderr } = project.cli('schema', 'model.ts#T', '--format', 'postgres');
  expect(stderr).toBe('');
  const { client, cell } = await connect();
  await client.query(stdout);

  const { TEncoder } = await project.encoders();
  const values = [{ 'a "b"': 1, select: ['0.10'], shape: { kind: 'line', length: 2 }, extra: '7' }];
  await insert(client, 'T', values, TEncoder);
  expect(await query(client, 'table "T"', TEncoder)).toStrictEqual(values);
  expect(await cell('select jsonb_typeof(shape) || jsonb_typeof(extra) from "T"')).toBe(
    'objectstring',
  );
});
