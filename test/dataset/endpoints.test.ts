// Each source and sink against its interface, with a crash at each point that the interface allows.
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Dataset, Session, coreOfType, decoded, rowTypeOf, sourcePlan } from '#dataset';
import { openDuckDb } from '#duckdb';
import { Stream, sourceFor } from '#stream';
import { SchemaError } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { destinationFor } from '../../packages/stream/src/endpoints/index.js';
import { rejected } from '../support/errors.js';
import { SINKS, SOURCES } from './endpoints.js';
import { copyKeptCheckpoint } from './kept-checkpoint.js';
import { Site } from './stream-support.js';
import { foos, sorted } from './support.js';

const type = rowTypeOf(FooEncoder);
const engine = { streamPath: (path) => path };

describe.each(Object.keys(SOURCES))('the source %s', (kind) => {
  async function setUp() {
    const { target, options, send } = SOURCES[kind](new Site());
    const source = await sourceFor({ engine, type, target, options });
    await source.check();
    let stored = [];
    const commit = async ({ offsets, replacesAll }) => {
      stored = structuredClone([...(replacesAll ? [] : stored), ...offsets]);
    };
    const open = () => source.open({ read: async () => stored, commit });
    return { source, send, open, commit };
  }

  async function rowsOf(batches) {
    const rows = [];
    for (const round of batches.flatMap(({ rounds }) => rounds))
      for await (const values of decoded(round, coreOfType(type))) rows.push(...values);
    return rows;
  }

  test('has no batch until rows come, and then gives them once, in order', async () => {
    const { source, send, open } = await setUp();
    const reader = await open();
    expect([source.kind, await reader.poll('next')]).toStrictEqual([kind, []]);
    await send(foos(1, 2));
    await send(foos(3));
    const batches = await reader.poll('all');
    expect(await rowsOf(batches)).toStrictEqual(foos(1, 2, 3));
    for (const { offsets } of batches.map((batch) => batch.advance()))
      expect(Object.keys(offsets[0]).sort()).toEqual(Object.keys(source.offsetColumns).sort());
    expect(await reader.poll('all')).toStrictEqual([]);
  });

  test('goes on from the last commit, and replays a later batch if it guarantees that', async () => {
    const { source, send, open, commit } = await setUp();
    const reader = await open();
    await send(foos(1));
    const [committed] = await reader.poll('next');
    await rowsOf([committed]);
    await commit(committed.advance());
    await send(foos(2));
    const [lost] = await reader.poll('next');
    await rowsOf([lost]);
    lost.advance();

    const replayed = await rowsOf(await (await open()).poll('all'));
    expect(replayed).toStrictEqual(source.guarantee === 'atMostOnce' ? [] : foos(2));
  });
});

describe.each(Object.keys(SINKS))('the sink %s', (kind) => {
  async function setUp() {
    const site = new Site();
    const { args, shown } = SINKS[kind](site);
    const [target, options = {}] = args({ checkpoint: site.checkpoint });
    const { sink } = destinationFor({ engine, type, target, options });
    let writer;
    onTestFinished(() => writer.close?.());
    const restart = async (batch, staged) => {
      writer?.close?.();
      writer = await sink.open({ checkpoint: site.checkpoint, id: 'job', batch, staged });
      return sorted(await shown());
    };
    await restart(-1, null);
    const lists = async function* (fails) {
      yield* [foos(1), [], foos(2)];
      if (fails) throw new Error('the step failed');
    };
    return { sink, shown, restart, stage: (fails) => writer.stage(0, lists(fails)) };
  }

  test('shows a batch when it is published, and not again after a restart', async () => {
    const { sink, shown, restart, stage } = await setUp();
    const staged = await stage();
    expect([sink.kind, staged.rowsOut, await shown()]).toStrictEqual([kind, 2, []]);
    await staged.publish({ batch: 0, rowsOut: 2 });
    expect(sorted(await shown())).toStrictEqual(foos(1, 2));
    expect(await restart(0, staged.name)).toStrictEqual(foos(1, 2));
  });

  test('shows nothing of a batch that failed, or that was not committed', async () => {
    const { restart, stage } = await setUp();
    await expect(stage(true)).rejects.toThrow('the step failed');
    await stage();
    expect(await restart(-1, null)).toStrictEqual([]);
  });

  test('publishes after a crash what was committed, if it guarantees that', async () => {
    const { sink, restart, stage } = await setUp();
    const { name } = await stage();
    expect(await restart(0, name)).toStrictEqual(sink.guarantee === 'atMostOnce' ? [] : foos(1, 2));
  });
});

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
