import { describe, expect, test } from 'vitest';
import { writeRows } from 'rowsmith/files';
import { FooEncoder } from '../../../fixtures/models/shop.encoders.js';
import { folderWith } from '../../support/files.js';
import { SmallFooEncoder, addOne } from '../jobs.js';
import { expectRows, foos } from '../support.js';

export function describeRefined(engine) {
  describe('a refined encoder', () => {
    const refusal = 'a is too large';

    test('holds in from, as and map, though no row leaves the engine', async () => {
      await expect(engine.db.from(foos(3), SmallFooEncoder)).rejects.toThrow(refusal);
      const rows = await engine.db.from(foos(1, 2), FooEncoder);
      await expectRows(rows.as(SmallFooEncoder), foos(1, 2));
      const raised = rows.map(addOne, FooEncoder);
      await expect(raised.as(SmallFooEncoder).select('b').count()).rejects.toThrow(refusal);
      await expect(rows.map(addOne, SmallFooEncoder).count()).rejects.toThrow(refusal);
    });

    test.each(['parquet', 'csv'])('holds in a read of %s, with its mode', async (format) => {
      const file = folderWith()(`foos.${format}`);
      await writeRows(file, foos(1, 3), FooEncoder);
      const all = await engine.db.read(file, SmallFooEncoder);
      await expect(all.count()).rejects.toThrow(refusal);
      await expectRows(
        await engine.db.read(file, SmallFooEncoder, { mode: 'dropmalformed' }),
        foos(1),
      );
    });
  });
}
