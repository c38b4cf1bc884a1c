import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/project.js';

test('the portable entry points run without Node, and load neither the compiler nor zod', async () => {
  const contents = `
    export * from 'rowsmith';
    export * from 'rowsmith/option';
    export * from 'rowsmith/runtime';
    export * from 'rowsmith/arrow';
    export { FooEncoder } from './fixtures/models/shop.encoders.ts';`;
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'browser',
    globalName: 'lib',
    metafile: true,
    write: false,
  });
  const libraries = Object.keys(metafile.inputs)
    .join()
    .match(/(?<=node_modules\/)[^/]+/g);
  expect([...new Set(libraries)].sort()).toStrictEqual(['@uwdata', 'fzstd']);

  const job = `JSON.stringify(
    lib.fromArrow(lib.toArrow([{ a: 1, b: 'é' }], lib.FooEncoder), lib.FooEncoder))`;
  const result = runInNewContext(
    `${outputFiles[0].text};${job}`,
    { TextEncoder, TextDecoder },
    { contextCodeGeneration: { strings: false } },
  );
  expect(result).toBe('[{"a":1,"b":"é"}]');
});

test('a bundle of avroCodec has no library, and runs without Node or eval', async () => {
  const contents = `
    export { avroCodec } from 'rowsmith/avro';
    export { FooEncoder } from './fixtures/models/shop.encoders.ts';`;
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: ROOT },
    bundle: true,
    platform: 'browser',
    globalName: 'lib',
    metafile: true,
    write: false,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const kept = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  expect(kept.filter((path) => path.includes('node_modules'))).toEqual([]);

  const job = `lib.avroCodec(lib.FooEncoder).encode({ a: 1, b: 'é' }).join()`;
  const globals = { TextEncoder, TextDecoder };
  const options = { contextCodeGeneration: { strings: false } };
  expect(runInNewContext(`${outputFiles[0].text};${job}`, globals, options)).toBe('2,4,195,169');
});

test('a bundle of one encoder leaves out the converters that its type does not need', async () => {
  const { metafile } = await build({
    entryPoints: ['bench/flat.encoders.ts'],
    absWorkingDir: ROOT,
    bundle: true,
    format: 'esm',
    metafile: true,
    write: false,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  const kept = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput > 0);
  expect(kept).toContain('packages/encoder/dist/containers/struct.js');
  expect(
    kept.filter((path) => /\/(json|custom|option)\/|(map|union|array)\.js/.test(path)),
  ).toEqual([]);
});
