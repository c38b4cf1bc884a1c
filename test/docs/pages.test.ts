import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { blocksOf } from '../support/markdown.js';
import { ROOT } from '../support/project.js';
import { follow } from './follow.js';

// CONTRIBUTING.md says how to write an example.

const docs = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...docs.map((name) => `docs/${name}`)];

/** These need a server or other packages, so the suites that have those follow them. */
const ELSEWHERE = [
  'adopting',
  'databases',
  'endpoints',
  'mysql',
  'postgres',
  's3',
  'schema-registry',
];

describe.each(pages)('%s', (page) => {
  const markdown = readFileSync(page, 'utf8');
  const blocks = blocksOf(markdown);
  if (blocks.length > 0 && !ELSEWHERE.includes(basename(page, '.md')))
    test('does what it says', () => follow(blocks));

  test('links only to files that exist', () => {
    const links = [...markdown.matchAll(/\]\((?!https:|#)([^)#]+)/g)].map(([, link]) => link);
    expect(links.filter((link) => !existsSync(join(ROOT, dirname(page), link)))).toStrictEqual([]);
  });
});
