import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Dataset, Session, sourcePlan } from '#dataset';
import { openDuckDb } from '#duckdb';
import { Stream, sourceFor } from '#stream';
import { SchemaError } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { rejected } from '../support/errors.js';
import { describeSinks, describeSources, engine, type } from './endpoint-contracts.js';
import { SINKS, SOURCES } from './endpoints.js';
import { copyKeptCheckpoint } from './kept-checkpoint.js';
import { Site } from './stream-support.js';
import { foos } from './support.js';

describeSources(SOURCES);
describeSinks(SINKS);

describe('a source of another kind', () => {
  /** Its one offset is the number of rows that have been read. */
  const listSource = (rows) => ({
    kind: 'a list',
    type,
    offsetColumns: { count: { kind: 'int' } },
    async open(log) {
      const stored = await log.read();
      expect(stored.length).toBeLessThanOrEqual(1);
      let count = stored.at(0)?.count ?? 0;
      const batchOf = (row) => ({
        rounds: [ReadableStream.from([FooEncoder.toColumns([row])])],
        advance: () => ({ offsets: [{ count: ++count }], replacesAll: true }),
      });
      return { poll: async () => rows.slice(count).map(batchOf) };
    },
  });

  async function streams(site) {
    const session = new Session(await openDuckDb(':memory:', {}));
    onTestFinished(() => session.close());
    const rows = new Dataset(session, { plan: sourcePlan(FooEncoder.schema), type });
    const files = await sourceFor({ engine, type, target: site.events, options: {} });
    const streamOf = (source) => new Stream(session, { source }, rows);
    return { streamOf, files: streamOf(files), list: (list) => streamOf(listSource(list)) };
  }

  test('keeps its own offsets in the checkpoint, which is then refused to files', async () => {
    const site = new Site();
    const { files, list } = await streams(site);
    // Until its first batch, a checkpoint takes any source.
    await site.run(files);
    expect(await site.run(list(foos(1, 2)))).toMatchObject({ batch: 1, rowsIn: 2 });
    expect(await site.run(list(foos(1, 2, 3)))).toMatchObject({ batch: 2, rowsIn: 1 });
    expect(await site.rows()).toStrictEqual(foos(1, 2, 3));
    const { message } = await rejected(SchemaError, site.start(files));
    expect(message).toContain('the job read from a list, and that cannot change to files');
  });

  test('keeps what it commits before the first batch, and is closed with its job', async () => {
    const site = new Site();
    const { streamOf } = await streams(site);
    const close = vi.fn();
    const fromLatest = (rows) => ({
      ...listSource(rows),
      async open(log) {
        if ((await log.read()).length === 0)
          await log.commit({ offsets: [{ count: rows.length }] });
        return { ...(await listSource(rows).open(log)), close };
      },
    });
    expect(await site.run(streamOf(fromLatest(foos(1))))).toMatchObject({ batch: -1 });
    await site.run(streamOf(fromLatest(foos(1, 2))));
    expect(await site.rows()).toStrictEqual(foos(2));
    expect(close).toHaveBeenCalledTimes(2);
  });

  test('is refused a checkpoint that does not name its source, since that one read files', async () => {
    const site = new Site();
    copyKeptCheckpoint('duckdb', 1, site.path());
    const { list } = await streams(site);
    const { message } = await rejected(SchemaError, site.start(list(foos(1)), { format: 'jsonl' }));
    expect(message).toContain('the job read from files, and that cannot change to a list');
  });
});
