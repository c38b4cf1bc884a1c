import { randomUUID } from 'node:crypto';
import pg from 'pg';
import { expect, inject, onTestFinished } from 'vitest';
import { createEncoder } from '#encoder';

/** A client and a pool of one connection, in a schema that is this test's own. */
export async function connect(settings = '') {
  const schema = `s${randomUUID().replaceAll('-', '')}`;
  const config = { ...inject('postgres'), options: `-c search_path=${schema} ${settings}` };
  const client = new pg.Client(config);
  const pool = new pg.Pool({ ...config, max: 1 });
  await client.connect();
  onTestFinished(() => Promise.all([client.end(), pool.end()]));
  await client.query(`create schema ${schema}`);
  const cell = async (text) => (await client.query({ text, rowMode: 'array' })).rows[0][0];
  return { client, pool, config, schema, cell };
}

export const shapeOf = (shape) => (typeof shape === 'string' ? { kind: shape } : shape);
export const array = (of) => ({ kind: 'array', of: shapeOf(of) });
export const orNull = (of) => ({ kind: 'nullable', of: shapeOf(of), empty: 'null' });
export const decimal = (precision, scale) => ({ kind: 'decimal', precision, scale });
export const struct = (fields) => ({
  kind: 'struct',
  fields: Object.entries(fields).map(([key, shape]) => ({
    key,
    shape: shapeOf(shape),
    optional: false,
  })),
});
export const encoderOf = (fields) => createEncoder('Foo', struct(fields));

/** The error that `promise` rejects with, which must be a `type`. */
export async function rejection(type, promise) {
  const error = await promise.then(
    () => expect.fail(`expected a ${type.name}`),
    (reason) => reason,
  );
  if (!(error instanceof type)) throw error;
  return error;
}

export async function gather(batches) {
  const all = [];
  for await (const batch of batches) all.push(batch);
  return all;
}
