import { cpSync, existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'vitest';
import { follow, readerProject } from '../docs/follow.js';
import { blocksOf } from '../support/markdown.js';
import { ROOT } from '../support/project.js';

const PACKAGES = join(ROOT, 'test/adopting/packages/node_modules');

// Prisma must not look for updates, or fetch an engine that `generate` does not use.
Object.assign(process.env, {
  CHECKPOINT_DISABLE: '1',
  PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
});

/** As a package of its own, with a copy of rowsmith in its node_modules, which is what jest goes by. */
function installInto(project, type) {
  const modules = project.path('node_modules');
  mkdirSync(modules);
  for (const name of readdirSync(PACKAGES)) symlinkSync(join(PACKAGES, name), join(modules, name));
  const built = readdirSync(join(ROOT, 'packages')).map((layer) => `packages/${layer}/dist`);
  for (const path of ['package.json', ...built].filter((one) => existsSync(join(ROOT, one)))) {
    mkdirSync(dirname(join(modules, 'rowsmith', path)), { recursive: true });
    cpSync(join(ROOT, path), join(modules, 'rowsmith', path), { recursive: true });
  }
  project.write({ 'package.json': JSON.stringify({ private: true, type }) });
}

const sections = readFileSync('docs/adopting.md', 'utf8').split(/^## /m).slice(1);

test.each(sections.map((text) => [text.split('\n')[0], text]))('%s', (title, text) => {
  const project = readerProject({ experimentalDecorators: true, lib: ['esnext', 'dom'] });
  installInto(project, title.startsWith('CommonJS') ? 'commonjs' : 'module');
  follow(blocksOf(text, ['sh']), project);
});
