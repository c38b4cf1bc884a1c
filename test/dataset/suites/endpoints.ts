import { describe, expect, test } from 'vitest';
import { SchemaError } from 'rowsmith';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { rejected } from '../../support/errors.js';
import { SINKS, SOURCES } from '../endpoints.js';
import { Site } from '../stream-support.js';
import { foos, sorted } from '../support.js';

/** What every source and sink does in a job. `../endpoints.test.ts` tries them without an engine. */
export function describeEndpoints(engine) {
  const pairs = Object.keys(SOURCES).flatMap((from) => Object.keys(SINKS).map((to) => [from, to]));

  describe('endpoints', () => {
    test.each(pairs)(
      'a job from %s to %s resumes, and keeps its kind of sink',
      async (from, to) => {
        const site = new Site();
        const [source, sink] = [SOURCES[from](site), SINKS[to](site)];
        const run = async ({ args }) => {
          const stream = await engine.db.readStream(source.target, FooEncoder, source.options);
          const options = { checkpoint: site.checkpoint, trigger: 'availableNow' };
          const job = await stream.writeStream(...args(options));
          await job.finished;
          return job.progress;
        };
        await source.send(foos(1, 2));
        expect(await run(sink)).toMatchObject({ batch: 0, rowsIn: 2, rowsOut: 2 });
        await source.send(foos(3));
        expect(await run(sink)).toMatchObject({ batch: 1, rowsIn: 1, rowsOut: 1 });
        expect(sorted(await sink.shown())).toStrictEqual(foos(1, 2, 3));

        const other = Object.keys(SINKS).find((kind) => kind !== to);
        const error = await rejected(SchemaError, run(SINKS[other](site)));
        expect(error.message).toContain(
          `the job wrote to ${to}, and that cannot change to ${other}`,
        );
      },
    );
  });
}
