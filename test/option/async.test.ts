import { expect, test } from 'vitest';
import { ValueError } from 'rowsmith';
import { Option, none, some } from 'rowsmith/option';
import { thrown } from '../support/errors.js';
import { Project, run } from '../support/project.js';

const AsyncFunction = (async () => {}).constructor;

test('mapAsync and flatMapAsync await a result, and call nothing on none', async () => {
  expect(await some(1).mapAsync(async (n) => n - 1)).toStrictEqual(some(0));
  expect(await some(1).mapAsync((n) => n + 1)).toStrictEqual(some(2));
  expect(await some(1).mapAsync(async () => null)).toBe(none);
  expect(await some(1).flatMapAsync(async (n) => some(-n))).toStrictEqual(some(-1));
  expect(await some(1).flatMapAsync(() => none)).toBe(none);
  await expect(none.mapAsync(expect.fail)).resolves.toBe(none);
  await expect(none.flatMapAsync(expect.fail)).resolves.toBe(none);
});

test.each(['mapAsync', 'flatMapAsync'])('%s rejects, and never throws', async (method) => {
  await expect(some('{')[method](JSON.parse)).rejects.toThrow(SyntaxError);
  await expect(some(1)[method](() => Promise.reject(new Error('no')))).rejects.toThrow('no');
});

test('flatMapAsync holds its callback to an Option', async () => {
  const result = some(1).flatMapAsync(async () => null);
  await expect(result).rejects.toThrow('the result of flatMapAsync must be an Option');
});

test('a thenable that is held is a value, and one that mapAsync is given back is awaited', async () => {
  const thenable = { then: (resolve) => resolve(null) };
  expect(await some(thenable).mapAsync((held) => held === thenable)).toStrictEqual(some(true));
  expect((await some(thenable).flatMapAsync(async (held) => some(held))).value).toBe(thenable);
  expect(await some(thenable).mapAsync((held) => held)).toBe(none);
});

/** Runs the code that the error of `option[method](f)` offers. */
function paste(option, method, f, choice = 0) {
  const [{ message }] = thrown(ValueError, () => option[method](f)).issues;
  const code = message.replace(/^use | if f gives.*/g, '').split(', or ')[choice];
  const body = code.startsWith('for ') ? code : `return ${code}`;
  return new AsyncFunction('option', 'f', 'none', body)(option, f, none);
}

test('the remedy for an async callback works when pasted', async () => {
  expect(await paste(some(1), 'flatMap', async (n) => some(n + 1))).toStrictEqual(some(2));
  expect(await paste(some(1), 'flatMap', async (n) => n + 1, 1)).toStrictEqual(some(2));
  expect(await paste(none, 'orElse', async () => some(3))).toStrictEqual(some(3));
  expect(await paste(some(1), 'filter', async (n) => n > 0)).toStrictEqual(some(1));
  expect(await paste(some(1), 'filter', async (n) => n > 1)).toBe(none);
  const failing = (n) => Promise.reject(new Error(`saving ${n}`));
  await expect(paste(some(1), 'tap', failing)).rejects.toThrow('saving 1');
});

test('Option.all says to await a promise', () => {
  const promise = Promise.resolve(some(1));
  for (const given of [promise, [promise], { a: promise }]) {
    expect(() => Option.all(given)).toThrow('await it first');
  }
});

test('refusing a lazy thenable, such as a query builder, does not start it', () => {
  let runs = 0;
  const then = () => runs++;
  for (const query of [{ then }, Object.assign(new Promise(() => {}), { then })]) {
    expect(() => some(1).tap(() => query)).toThrow('returned a promise');
    expect(() => Option.all([query])).toThrow('await it first');
  }
  expect(runs).toBe(0);
});

test('a refused promise that rejects does not end the process', () => {
  const project = new Project({
    'main.mjs': `import assert from 'node:assert/strict';
      import { Option, none, some } from 'rowsmith/option';
      const fail = async () => { throw new Error('late'); };
      for (const misuse of [
        () => some(1).flatMap(fail),
        () => some(1).filter(fail),
        () => some(1).tap(fail),
        () => none.orElse(fail),
        () => Option.all(fail()),
        () => Option.all([1, fail(), fail()]),
        () => Option.all({ a: fail(), b: fail() }),
      ]) assert.throws(misuse, { name: 'ValueError' });
      setTimeout(() => console.log('done'));`,
  });
  const result = run(process.execPath, ['main.mjs'], project.folder);
  expect(result).toStrictEqual({ status: 0, stdout: 'done\n', stderr: '' });
});
