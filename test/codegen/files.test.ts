import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { Project, ddlOf, tsconfig } from '../support/project.js';

const FOO = '/** @encoder */\nexport interface Foo { a: string }\n';

function names(result) {
  const lists = Object.entries(result).filter(([, files]) => files.length > 0);
  return Object.fromEntries(
    lists.map(([key, files]) => [key, files.map((file) => basename(file))]),
  );
}

test('a file is written once, and checked without being written', () => {
  const project = new Project({ 'model.ts': FOO });
  expect(names(project.generate({ check: true }))).toStrictEqual({
    written: ['model.encoders.ts'],
  });
  expect(project.read('model.encoders.ts')).toBeUndefined();
  project.generate();
  expect(names(project.generate())).toStrictEqual({ unchanged: ['model.encoders.ts'] });

  project.write({
    'model.encoders.ts': project.read('model.encoders.ts').replaceAll('\n', '\r\n'),
  });
  expect(names(project.generate())).toStrictEqual({ unchanged: ['model.encoders.ts'] });
});

test('other code in the project does not change what is written', () => {
  const source = `import type { A } from './a.js';
    /** @encoder */
    export type T = { v: 'x' | 'y' | 'z'; w: Record<'p' | 'q', string>; u: Pick<A, 'm' | 'n'> };`;
  const outputs = ['', `/** @encoder */\nexport type B = 'z' | 'y' | 'q' | 'n';`].map((other) => {
    const project = new Project({
      'a.ts': `export interface A { m: string; n: string }\n${other}`,
      'model.ts': source,
    });
    project.generate();
    return project.read('model.encoders.ts');
  });
  expect(outputs[1]).toBe(outputs[0]);
});

test('where the project and its packages lie does not change what is written', () => {
  const source = `import type { P } from 'p/index.js';
    import type { Q } from 'q/index.js';
    /** @encoder */
    export type T = { kind: 'own'; a: string } | P | Q;`;
  const declared = (name) => `export interface ${name} { kind: '${name}'; b: string }`;
  const layouts = [
    ['app', 'node_modules', 'node_modules'],
    ['web', 'node_modules', 'node_modules'],
    ['app', 'node_modules', 'app/node_modules'],
    ['web', 'web/node_modules', 'node_modules'],
  ];
  const outputs = layouts.map(([home, p, q]) => {
    const project = new Project({
      [`${home}/model.ts`]: source,
      [`${p}/p/index.d.ts`]: declared('P'),
      [`${q}/q/index.d.ts`]: declared('Q'),
    });
    project.generate();
    return project.read(`${home}/model.encoders.ts`);
  });
  expect(outputs[0]).toMatch(/\n {2}P: .*\n {2}Q: .*\n {2}own: /);
  expect(new Set(outputs).size).toBe(1);
});

test('a file that rowsmith did not write is neither overwritten nor removed', () => {
  const mine = 'export const mine = 1;\n';
  const project = new Project({ 'model.ts': FOO, 'model.encoders.ts': mine });
  expect(project.problems()).toMatchObject([{ message: expect.stringContaining('did not write') }]);
  project.write({ 'model.ts': 'export {};' });
  expect(names(project.generate())).toStrictEqual({});
  expect(project.read('model.encoders.ts')).toBe(mine);
});

test.each([
  ['loses its tag', 'export interface Foo { a: string }'],
  ['is deleted', undefined],
])('a generated file goes when its source %s, and a renamed copy stays', (_, source) => {
  const project = new Project({ 'model.ts': FOO });
  project.generate();
  project.write({ 'model.ts': source, 'copy.encoders.ts': project.read('model.encoders.ts') });
  expect(names(project.generate())).toStrictEqual({ removed: ['model.encoders.ts'] });
  expect(project.read('model.encoders.ts')).toBeUndefined();
});

test('one bad type keeps every file as it was', () => {
  const project = new Project({ 'a.ts': FOO, 'b.ts': FOO.replace('string', 'any') });
  expect(project.problems()).toHaveLength(1);
  expect(project.read('a.encoders.ts')).toBeUndefined();
  expect(names(project.generate({ files: [project.path('a.ts')] }))).toStrictEqual({
    written: ['a.encoders.ts'],
  });
});

test('every kind of source file and of export compiles', () => {
  const project = new Project({
    'a.mts': FOO,
    'b.d.ts': FOO,
    "it's $c.ts": FOO.replace('export', 'export default'),
    'd.ts': `${FOO.replace('export', '')}\nexport type { Foo as Bar };`,
  });
  expect(names(project.generate()).written.sort()).toStrictEqual([
    'a.encoders.mts',
    'b.encoders.ts',
    'd.encoders.ts',
    "it's $c.encoders.ts",
  ]);
  expect(project.read('d.encoders.ts')).toContain('export const BarEncoder');
  expect(project.compile()).toBe('');
});

test('paths and unbuilt project references are followed', async () => {
  const project = new Project({
    'tsconfig.json': JSON.stringify({ files: [], references: [{ path: 'app' }] }),
    'lib/tsconfig.json': tsconfig({ composite: true, outDir: 'dist' }),
    'lib/id.ts': 'export type Id = bigint;',
    'app/tsconfig.json': tsconfig(
      { composite: true, paths: { '@lib/*': ['../lib/*'] } },
      { references: [{ path: '../lib' }] },
    ),
    'app/model.ts': `import type { Id } from '@lib/id.js';\n${FOO.replace('string', 'Id')}`,
  });
  expect(ddlOf((await project.encoders('app/model')).FooEncoder)).toBe('a BIGINT NOT NULL');
});

test.each([
  ['others with none', {}, "export type { Foo } from './model';", './model'],
  ['others with .js', { module: 'commonjs' }, "import './model.js';", './model.js'],
  ['no others, in CommonJS', { module: 'commonjs' }, '', './model'],
  ['no others, in ES modules', {}, '', './model.js'],
])('a source without imports follows the project: %s', (_, options, other, expected) => {
  const project = new Project({
    'tsconfig.json': tsconfig(options),
    'model.ts': FOO,
    'other.ts': other,
  });
  project.generate();
  expect(project.read('model.encoders.ts')).toContain(`from '${expected}';`);
});
