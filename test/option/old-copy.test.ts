import { readFileSync } from 'node:fs';
import { transformSync } from 'esbuild';
import { expect, test } from 'vitest';
import { Project, run } from '../support/project.js';

/** `packages/option/src/option.ts` as released in 58633de. */
const RELEASED = readFileSync(new URL('released-option.txt', import.meta.url), 'utf8');

const SHARE = `Object.defineProperty(globalThis, Symbol.for('rowsmith.option.none'), { value: old.none });`;

/** Uses every method in a process where the released copy loads first, and `between` runs next. */
function afterOldCopy(between) {
  const project = new Project({
    'old.mjs': transformSync(RELEASED, { loader: 'ts' }).code,
    'main.mjs': `import assert from 'node:assert/strict';
      import * as old from './old.mjs';
      ${between}
      const { Option, none, some } = await import('rowsmith/option');

      assert.equal(String(none), 'None');
      assert.equal(none.getOrElseWith(() => 1), 1);
      assert.equal(none.tap(assert.fail), none);
      assert.equal(await none.mapAsync(assert.fail), none);
      assert.equal(await none.flatMapAsync(assert.fail), none);

      assert.ok(Option.isOption(old.some(1)) && Option.isOption(old.none));
      assert.ok(none.equals(old.none) && some(some([1])).equals(old.some(old.some([1]))));
      assert.ok(!some(1).equals(old.some(2)) && !some(1).equals(old.none));
      assert.equal(String(some([old.some(1), old.none])), 'Some([Some(1), None])');
      assert.deepEqual(Option.all({ a: old.some(1) }), some({ a: 1 }));
      assert.equal(Option.all({ a: old.none }), none);

      for (const [given, ours] of [[old.some(2), some(2)], [old.none, none]]) {
        assert.deepEqual(some(1).flatMap(() => given), ours);
        assert.deepEqual(await some(1).flatMapAsync(async () => given), ours);
        assert.deepEqual(none.orElse(() => given), ours);
      }
      assert.equal(old.some(1).flatMap(() => some(2)).getOrElse(0), 2);
      console.log('done');`,
  });
  return run(process.execPath, ['main.mjs'], project.folder);
}

test.each([
  ['keeps its none to itself, as the release does', ''],
  ['shares its none', SHARE],
])('every method works beside an older copy that %s', (_, between) => {
  expect(afterOldCopy(between)).toStrictEqual({ status: 0, stdout: 'done\n', stderr: '' });
});
