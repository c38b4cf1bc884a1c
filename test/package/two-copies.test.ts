import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Project, ROOT, run } from '../support/project.js';

test('two installed copies share their errors and their none', () => {
  const project = new Project({
    'main.mjs': `
      import assert from 'node:assert/strict';
      import * as a from 'rowsmith';
      import { readRows } from 'rowsmith/files';
      import * as b from './copy/packages/encoder/dist/entry/rowsmith.js';

      assert.notEqual(a.RowsmithError, b.RowsmithError);
      assert.equal(a.none, b.none);
      assert.equal(b.Option.from(null), a.none);

      class Mine extends a.ValueError {}
      const { error } = b.rowEncoder('n INT').safeParse({ n: 'x' });
      const kinds = (value) =>
        [Error, a.RowsmithError, a.ValueError, b.ValueError, a.SchemaError, Mine].map((type) => +(value instanceof type)).join('');
      assert.equal(kinds(error), '111100');
      assert.equal(kinds(new Mine('', [])), '111101');
      assert.equal(kinds(new Error()), '100000');
      assert.equal(kinds(null), '000000');

      const reading = readRows(Buffer.from('n\\nx\\n'), b.rowEncoder('n INT'));
      await assert.rejects(reading, (thrown) => kinds(thrown) === '111100');
      console.log('done');`,
  });
  cpSync(join(ROOT, 'package.json'), project.path('copy/package.json'));
  for (const layer of readdirSync(join(ROOT, 'packages')))
    cpSync(join(ROOT, 'packages', layer, 'dist'), project.path(`copy/packages/${layer}/dist`), {
      recursive: true,
    });
  expect(run(process.execPath, ['main.mjs'], project.folder)).toStrictEqual({
    status: 0,
    stdout: 'done\n',
    stderr: '',
  });
});
