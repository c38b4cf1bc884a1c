import { expect, test } from 'vitest';
import { ROOT, run } from '../support/project.js';

test.each([
  [
    'spark-arrow',
    [
      '2024-02-29T12:34:56.789Z #9007199254740993: 2 at 19.90, gift wrap',
      'Wrote 2 orders back',
      'warehouses: missing (did you mean warehouse?)',
    ],
  ],
  ['dataset', ['| de      | 2      | 84.60 |', '| fr      | 1      | 2.50  |']],
  ['custom-encoders', ["Foo { a: 1, b: 'x' }", 'whole through Arrow: true']],
])('examples/%s', (name, lines) => {
  const result = run(process.execPath, ['--import', 'tsx', `examples/${name}/main.ts`], ROOT);
  expect(result).toMatchObject({ status: 0, stderr: '' });
  for (const line of lines) expect(result.stdout).toContain(line);
});
