// Sources and sinks against their interfaces, with a crash at each point that an interface allows.
import { randomUUID } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { coreOfType, decoded, rowTypeOf } from '#dataset';
import { sourceFor } from '#stream';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { destinationFor } from '../../packages/stream/src/endpoints/index.js';
import { Site } from './stream-support.js';
import { foos, sorted } from './support.js';

export const type = rowTypeOf(FooEncoder);
export const engine = { streamPath: (path) => path };
const { signal } = new AbortController();

export const describeSources = (sources) =>
  describe.each(Object.keys(sources))('the source %s', (kind) => {
    async function setUp() {
      const { target, options, send } = await sources[kind](new Site());
      const source = await sourceFor({ engine, type, target, options });
      await source.check();
      let stored = [];
      const commit = async ({ offsets, replacesAll }) => {
        stored = structuredClone([...(replacesAll ? [] : stored), ...offsets]);
      };
      const open = async () => {
        const reader = await source.open({ read: async () => stored, commit }, signal);
        onTestFinished(() => reader.close?.());
        return reader;
      };
      return { source, send, open, commit };
    }

    async function rowsOf(batches) {
      const rows = [];
      for (const { rounds } of batches)
        for (const round of rounds)
          for await (const values of decoded(round, coreOfType(type))) rows.push(...values);
      return rows;
    }

    test('has no batch until rows come, and then gives them once, in order', async () => {
      const { source, send, open } = await setUp();
      const reader = await open();
      expect([source.kind, ...(await reader.poll('next'))]).toStrictEqual([kind]);
      await send(foos(1, 2));
      await send(foos(3));
      const [batch] = await reader.poll('all');
      expect(await rowsOf([batch])).toStrictEqual(foos(1, 2, 3));
      const [offset] = batch.advance().offsets;
      expect(Object.keys(offset).sort()).toEqual(Object.keys(source.offsetColumns).sort());
      expect([...(await reader.poll('all'))]).toStrictEqual([]);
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

export const describeSinks = (sinks) =>
  describe.each(Object.keys(sinks))('the sink %s', (kind) => {
    async function setUp() {
      const site = new Site();
      const { args, shown } = await sinks[kind](site);
      mkdirSync(site.checkpoint);
      const [target, options = {}] = args({ checkpoint: site.checkpoint });
      const { sink } = destinationFor({ engine, type, target, options });
      const id = randomUUID();
      let writer;
      onTestFinished(() => writer.close?.());
      const restart = async (batch, staged) => {
        await writer?.close?.();
        writer = await sink.open({ checkpoint: site.checkpoint, id, batch, staged }, signal);
        await writer.resume?.();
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
      expect(await restart(0, name)).toStrictEqual(
        sink.guarantee === 'atMostOnce' ? [] : foos(1, 2),
      );
    });
  });
