import { spawn } from 'node:child_process';
import { rmSync, statSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { CLI, Project, tsconfig } from '../support/project.js';

test('generate --watch follows imports, survives errors, and rewrites only what changed', async () => {
  const project = new Project({
    'tsconfig.json': tsconfig({}, { include: ['src'] }),
    'src/a.ts': `import type { Id } from '../shared/id.js';\n/** @encoder */\nexport interface A { id: Id }`,
    'src/b.ts': '/** @encoder */\nexport interface B { b: string }',
    'shared/id.ts': 'export type Id = string;',
  });
  const child = spawn(process.execPath, [CLI, 'generate', '--watch'], { cwd: project.folder });
  onTestFinished(() => void child.kill());
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));

  const after = async (files, text) => {
    output = '';
    project.write(files);
    await vi.waitFor(() => expect(output).toContain(text), { timeout: 60_000 });
  };

  await after({}, 'Watching for changes.');
  const untouched = statSync(project.path('src/b.encoders.ts')).mtimeMs;
  await after({ 'shared/id.ts': 'export type Id = bigint;' }, 'wrote src/a.encoders.ts');
  expect(project.read('src/a.encoders.ts')).toContain('shape.bigint');
  await after({ 'shared/id.ts': 'export type Id = any;' }, 'A.id is any');
  await after({ 'shared/id.ts': undefined }, 'does not resolve');
  await after({ 'shared/id.ts': 'export type Id = bigint;' }, 'up to date');
  const config = project.read('tsconfig.json');
  await after({ 'tsconfig.json': '{ "compilerOptions": ' }, 'cannot be read');
  await after({ 'tsconfig.json': config }, 'up to date');

  const tags = (tag) => ({ 'rowsmith.config.json': JSON.stringify({ tags: { 'A.id': tag } }) });
  await after(tags('@column key'), 'wrote src/a.encoders.ts');
  await after(tags('@colum key'), 'Did you mean @column?');
  await after({ 'rowsmith.config.json': undefined }, 'wrote src/a.encoders.ts');

  const nested = { 'src/new.v2/c.ts': '/** @encoder */\nexport type C = string;' };
  await after(nested, 'wrote src/new.v2/c.encoders.ts');
  rmSync(project.path('src/new.v2'), { recursive: true });
  await after(nested, 'wrote src/new.v2/c.encoders.ts');
  await after({ 'src/new.v2/c.ts': 'export {};' }, 'removed src/new.v2/c.encoders.ts');
  expect(statSync(project.path('src/b.encoders.ts')).mtimeMs).toBe(untouched);
});
