import { readFileSync } from 'node:fs';
import { inject, test, vi } from 'vitest';
import { follow } from '../docs/follow.js';
import { blocksOf } from '../support/markdown.js';

test('docs/schema-registry.md does what it says', () => {
  vi.stubEnv('REGISTRY_URL', inject('registryUrl'));
  follow(blocksOf(readFileSync('docs/schema-registry.md', 'utf8')));
});
