import { describe, expect, test } from 'vitest';
import { SchemaError, rowEncoder } from 'rowsmith';
import * as carts from '../../../fixtures/models/carts.encoders.js';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected, summary } from '../../support/errors.js';
import { copyKeptCheckpoint, keptStream } from '../kept-checkpoint.js';
import { fillCart, tellState } from '../stream-jobs.js';
import { Site } from '../stream-support.js';

const SEEN = "seenAt: '2024-02-29T12:34:56.789012Z'";
const EURO = "currency: { code: 'EUR', minorUnits: 2 }";

export function describeUpgrades(engine) {
  async function filled(...owners) {
    const site = new Site();
    site.add(owners.map((b, at) => ({ a: at + 1, b })));
    const events = await engine.db.readStream(site.events, FooEncoder);
    const encoders = { state: carts.Cart1Encoder, output: FooEncoder };
    await site.run(events.groupByKey('a').flatMapGroupsWithState(fillCart, encoders));
    return site;
  }

  async function telling(site, state, { key = 'a', events = FooEncoder, timeout } = {}) {
    return (await engine.db.readStream(site.events, events))
      .groupByKey(key)
      .mapGroupsWithState(tellState, { state, output: FooEncoder, timeout });
  }

  describe('upgrades', () => {
    test('fields are added, removed, renamed and widened, whichever release a key last saw', async () => {
      const site = await filled('ann', 'bo', 'cy', 'di');
      const touch = (...ids) => site.add(ids.map((a) => ({ a, b: '' })));
      touch(1);
      await site.run(await telling(site, carts.CartAddedEncoder));
      touch(2);
      await site.run(await telling(site, carts.CartRemovedEncoder));
      touch(3);
      await site.run(await telling(site, carts.CartRenamedEncoder));
      touch(1, 4);
      const events = rowEncoder('a BIGINT NOT NULL');
      const progress = await site.run(await telling(site, carts.CartWidenedEncoder, { events }));

      expect(progress.keys).toBe(4);
      expect((await site.rows()).map(({ b }) => b)).toStrictEqual([
        `{ coupon: 'OLD', ${EURO}, lines: [ { qty: 1, sku: 'tea' } ], owner: 'ann', ${SEEN} }`,
        `{ ${EURO}, customer: 'ann', lines: [ { product: 'tea', qty: 1n } ], ${SEEN} }`,
        `{ ${EURO}, lines: [ { qty: 2, sku: 'tea' } ], owner: 'bo', ${SEEN} }`,
        `{ ${EURO}, customer: 'cy', lines: [ { product: 'tea', qty: 3 } ], ${SEEN} }`,
        `{ ${EURO}, customer: 'di', lines: [ { product: 'tea', qty: 4n } ], ${SEEN} }`,
      ]);
    });

    test('one that does not fit is refused at the start, and changes nothing', async () => {
      const site = await filled('ann', 'bo');
      site.add([{ a: 1, b: '' }]);
      const before = site.snapshot();
      const refusal = async (stream) => rejected(SchemaError, site.start(await stream));

      expect(summary(await refusal(telling(site, carts.CartBrokenEncoder)))).toStrictEqual([
        'type_mismatch owner',
        'missing_column total',
      ]);
      const narrowed = await refusal(telling(site, carts.CartNarrowedEncoder));
      expect(summary(narrowed)).toStrictEqual(['not_a_member owner']);
      expect(narrowed.message).toContain('for the key 2');
      const rekeyed = telling(site, carts.Cart1Encoder, { key: 'b', timeout: 'processingTime' });
      expect((await refusal(rekeyed)).issues.map(({ message }) => message)).toStrictEqual([
        'the key was INT, and that cannot change to STRING',
        'the timeout was none, and that cannot change to processingTime',
      ]);
      const stateless = await refusal(engine.db.readStream(site.events, FooEncoder));
      expect(stateless.message).toContain('the job had state');

      expect(site.snapshot()).toStrictEqual(before);
      await site.run(await telling(site, carts.Cart1Encoder));
      expect(await site.rows()).toMatchObject([{ b: expect.stringContaining("owner: 'ann'") }]);
    });

    test('one that has touched no key is undone by going back', async () => {
      const site = await filled('ann');
      await site.run(await telling(site, rowEncoder('owner STRING')));
      site.add([{ a: 1, b: '' }]);
      await site.run(await telling(site, carts.Cart1Encoder));
      expect(await site.rows()).toMatchObject([{ b: expect.stringContaining("coupon: 'OLD'") }]);
    });

    test('anything may change before the first batch', async () => {
      const site = new Site();
      await site.run(await telling(site, carts.Cart1Encoder));
      site.add([{ a: 1, b: 'x' }]);
      await site.run(await engine.db.readStream(site.events, FooEncoder));
      expect(await site.rows()).toStrictEqual([{ a: 1, b: 'x' }]);
    });

    test('a job resumes from a checkpoint of format 1', async () => {
      const site = new Site();
      copyKeptCheckpoint(engine.isSpark ? 'spark' : 'duckdb', 1, site.path());
      const click = (user, seconds) => ({ user, at: new Date(seconds * 1000) });
      site.add([click('late', 110), click('bo', 121), click('di', 200)], 'new.jsonl');
      const progress = await site.run(await keptStream(engine.db, site.events, 2), {
        format: 'jsonl',
      });

      expect(progress).toMatchObject({ rowsIn: 3, rowsLate: 1, keys: 1 });
      expect(await site.rows()).toStrictEqual([
        { a: 1, b: 'cy left, at watermark 195' },
        { a: 2, b: 'ann left, at watermark 115' },
        { a: 3, b: 'bo left, at watermark 195' },
      ]);
    });
  });
}
