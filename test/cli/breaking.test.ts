import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Project, run } from '../support/project.js';

function committed(files) {
  const project = new Project(files);
  const git = (...args) =>
    run('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...args], project.folder);
  for (const args of [['init'], ['add', '.'], ['commit', '-m', 'first']])
    expect(git(...args).status).toBe(0);
  return project;
}

const order = (fields) =>
  `throw new Error('run');\n/** @encoder */\nexport interface Order { ${fields} }`;

test('it lists each change against HEAD, and leaves the index alone', () => {
  const project = committed({ 'model.ts': order(`size: 'S' | 'L'; note?: string`) });
  const index = readFileSync(project.path('.git/index'));
  project.write({ 'model.ts': order(`size: 'S'; comment?: string`) });
  expect(project.cli('breaking')).toStrictEqual({
    status: 1,
    stderr: '',
    stdout: `model.ts#Order: size: was "L" | "S", is now "S": "L" cannot be read
model.ts#Order: note: was string | undefined, is now gone: its data would be dropped; if note became comment, tag that @renamedFrom note
2 breaking changes in 1 type, against HEAD.\n`,
  });
  expect(readFileSync(project.path('.git/index'))).toStrictEqual(index);

  for (const ref of ['--output=x', 'nowhere', 'HEAD:model.ts']) {
    const { status, stderr } = project.cli('breaking', `--against=${ref}`);
    expect([status, stderr]).toStrictEqual([
      2,
      expect.stringContaining(`git knows no commit ${ref}`),
    ]);
  }
});

test('-p may name a project in another repository, through a link', () => {
  const project = committed({ 'model.ts': order(`size: 'S' | 'L'`) });
  project.write({ 'model.ts': order(`size: 'S'`) });
  const elsewhere = new Project({});
  symlinkSync(project.folder, elsewhere.path('link'));
  expect(elsewhere.cli('breaking', '-p', 'link').stdout).toContain('"L" cannot be read');
});

test('a moved and widened type breaks only --forward', () => {
  const project = committed({ 'model.ts': order(`size: 'S'`) });
  project.write({ 'model.ts': undefined, 'moved.ts': order(`size: 'S' | 'L'`) });
  expect(project.cli('breaking').status).toBe(0);
  expect(JSON.parse(project.cli('breaking', '--forward', '--json').stdout).changes).toMatchObject([
    { file: 'moved.ts', type: 'Order', direction: 'forward', code: 'not_a_member' },
  ]);
  expect(project.cli('breaking', '--forward').stdout).toContain('was "S", is now "L" | "S": ');
});

test('the summary counts the types that broke', () => {
  const other = order('size: string');
  const project = committed({ 'model.ts': order('size: string'), 'other.ts': other });
  project.write({ 'model.ts': order('size: boolean') });
  expect(project.cli('breaking').stdout).toContain('1 breaking change in 1 type,');
});

test("the old types have the old config, and a workspace's old sources", () => {
  const project = committed({
    '.gitignore': 'node_modules\nmade.ts',
    'made.ts': 'export type Made = string;',
    'rowsmith.config.json': JSON.stringify({ tags: { 'model.ts#*': '@encoder' } }),
    'model.ts': `import type { Size } from 'sizes/index.js';
      import type { Made } from './made.js';
      export interface Kept { size: Size; made: Made }
      export interface Lost { id: string }`,
    'sizes/index.ts': `export type Size = 'S' | 'L';`,
  });
  mkdirSync(project.path('node_modules'));
  symlinkSync('../sizes', project.path('node_modules/sizes'));
  project.write({
    'rowsmith.config.json': JSON.stringify({ tags: { Kept: '@encoder' } }),
    'sizes/index.ts': `export type Size = 'S';`,
  });
  const { stdout, stderr } = project.cli('breaking', '--json');
  expect(stderr).toBe('warning: HEAD lacks made.ts, so changes there are not seen\n');
  expect(JSON.parse(stdout).changes).toMatchObject([
    { type: 'Kept', path: ['size'] },
    { type: 'Lost', tag: '@encoder' },
  ]);
});
