import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildSync } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { Project, ROOT, run, tsconfig } from '../support/project.js';
import { sparkFile } from '../support/spark.js';

const NO_EVAL = '--disallow-code-generation-from-strings';
const NPM_FLAGS = ['--prefer-offline', '--no-audit', '--no-fund'];

const USER_FILES = {
  'package.json': '{ "type": "module", "private": true }',
  'tsconfig.json': tsconfig({
    skipDefaultLibCheck: true,
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  }),
  'prices.arrows': sparkFile('arrow/spark-decimals.arrows'),
  'model.ts': `import type { Decimal, Int, Option } from 'rowsmith';
    /** @encoder */
    export interface Price { p9: Option<Decimal<9, 2>> }
    /** @encoder */
    export interface Foo { p9: Option<string>; b: Int }`,
  'main.ts': `import { readFileSync } from 'node:fs';
    import { SchemaError } from 'rowsmith';
    import { fromArrow, toArrow } from 'rowsmith/arrow';
    import { FooEncoder, PriceEncoder } from './model.encoders.js';

    const bytes = readFileSync('prices.arrows');
    const prices = fromArrow(toArrow(fromArrow(bytes, PriceEncoder), PriceEncoder), PriceEncoder);
    console.log(JSON.stringify(prices.slice(1, 3)));
    try {
      fromArrow(bytes, FooEncoder);
    } catch (error) {
      if (error instanceof SchemaError) console.log(error.issues[0]?.path);
    }`,
};

function succeed(command, args, cwd) {
  const { status, stdout, stderr } = run(command, args, cwd);
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

/** A repository of the working tree, so that packing cannot clean the build that tests share. */
const clone = new Project({}, tmpdir());

beforeAll(() => {
  const listing = succeed('git', ['ls-files', '-z', '-co', '--exclude-standard'], ROOT);
  for (const file of listing.split('\0').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), clone.path(file));
  }
  const author = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  for (const args of [
    ['init'],
    ['add', '.'],
    [...author, 'commit', '--no-gpg-sign', '-m', 'all'],
  ]) {
    succeed('git', args, clone.folder);
  }
});

function packed() {
  symlinkSync(join(ROOT, 'node_modules'), clone.path('node_modules'), 'junction');
  const tarball = clone.path(succeed('npm', ['pack'], clone.folder).trim().split('\n').at(-1));
  succeed('npx', ['publint', '--strict', tarball], ROOT);
  return tarball;
}

test.each([
  ['npm pack', packed],
  ['a git URL', () => `git+${pathToFileURL(clone.folder).href}`],
])('installed from %s, it does the main job', { timeout: 600_000 }, (_, specifier) => {
  const user = new Project(USER_FILES, tmpdir());
  succeed('npm', ['install', ...NPM_FLAGS, specifier()], user.folder);
  succeed('npx', ['--no', `--node-options=${NO_EVAL}`, 'rowsmith', 'generate'], user.folder);
  succeed(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc')], user.folder);
  expect(succeed(process.execPath, [NO_EVAL, 'main.js'], user.folder)).toBe(
    `[{"p9":"-9999999.99"},{"p9":null}]\n[ 'b' ]\n`,
  );

  // Spark's executors get such a bundle, whichever optional peers are installed.
  const entries = ['dataset', 'files', 'postgres', 'mysql'];
  const contents = entries.map((name) => `export * as ${name} from 'rowsmith/${name}';`).join('');
  const { errors } = buildSync({
    stdin: { contents, resolveDir: user.folder },
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['*/rowsmith_connect_pb.js'],
    write: false,
  });
  expect(errors).toEqual([]);
});
