import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { follow } from '../docs/follow.js';
import { blocksOf } from '../support/markdown.js';
import { MYSQLS, connect } from './support.js';

test.each([
  ['mysql', MYSQLS[1], 'orders'],
  ['databases', MYSQLS[0], 'prices'],
])('docs/%s.md does what it says', async (page, database, table) => {
  const { schema, count } = await connect(database);
  vi.stubEnv('DATABASE_URL', Object.assign(new URL(database.url), { pathname: schema }).href);
  onTestFinished(() => vi.unstubAllEnvs());
  follow(blocksOf(readFileSync(`docs/${page}.md`, 'utf8')));
  expect(await count(table)).toBe(1);
});
