// The module that the tests give to `connect`.
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { refine } from 'rowsmith';
import { FooEncoder as PlainFooEncoder } from '../../fixtures/models/shop.encoders.js';

export * from '../../fixtures/models/classes.encoders.js';
export { Foo } from '../../fixtures/models/classes.js';

export const SmallFooEncoder = refine(PlainFooEncoder, ({ a }) => a < 3 || 'a is too large');

export const addOne = (foo) => ({ ...foo, a: foo.a + 1 });
export const same = (value) => value;
export const twice = (value) => [value, value];
export const isEven = ({ a }) => a % 2 === 0;
export const halve = (foo) => ({ ...foo, a: foo.a / 2 });
export const promise = async () => true;
export const keyAndCount = (key, values) => ({ a: values.length, b: String(key) });

export function addOneToBean(foo) {
  foo.setA(foo.getA() + 1);
  return foo;
}

export async function addOneToAll(foos) {
  await Promise.resolve();
  return foos.map(addOne);
}

export function totalOf(country, sales) {
  return { country, total: sales.reduce((sum, { qty }) => sum + qty, 0) };
}

export function explode({ a }) {
  throw new RangeError(`no good: ${a}`);
}

/** Notes each call in the file that `b` names. */
export function noted(foo) {
  appendFileSync(foo.b, `${process.pid}\n`);
  return foo;
}

/** Halfway through its partition, the first task to get there says so, and waits to be killed. */
export function stallOnce(foo) {
  if (foo.a % 1000 === 500 && !existsSync(foo.b)) {
    writeFileSync(foo.b, String(process.pid));
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 120_000);
  }
  return addOne(foo);
}

/** The row with 3 waits for the file that `b` names. */
export function waitAtThree(foo) {
  while (foo.a === 3 && !existsSync(foo.b))
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
  return foo;
}

const reused = {};
export const inOneObject = (row) => Object.assign(reused, row);

export const addArgs = (foo, { by }) => ({ ...foo, a: foo.a + by });
export const addUp = (total, row, factor) => ({ ...total, a: total.a + factor * row.a });
export const keyAndFirst = (key, [{ a }]) => ({ a, b: key.join() });

export async function logAll(foos, { log }) {
  await Promise.resolve();
  appendFileSync(log, foos.map(({ a }) => `${a}\n`).join(''));
}
