import { run, type PgClient, type Result } from './connection.js';

export const SHOW_SETTINGS = `SELECT pg_catalog.current_setting('DateStyle'), pg_catalog.current_setting('extra_float_digits')`;
const SET = `SELECT pg_catalog.set_config('DateStyle', $1, true), pg_catalog.set_config('extra_float_digits', $2, true)`;

export function isExact([[dateStyle, floatDigits]]: Result['rows']): boolean {
  return dateStyle?.startsWith('ISO') === true && Number(floatDigits) > 0;
}

/**
 * Runs a task, in an open transaction, so that the text of its results loses nothing. Other date
 * styles name zones by ambiguous abbreviations, and without extra digits floats are rounded.
 * `shown` is what `SHOW_SETTINGS` gave.
 */
export async function withExactText<R>(
  client: PgClient,
  shown: Result['rows'],
  task: () => Promise<R>,
): Promise<R> {
  if (isExact(shown)) return task();
  // 'ISO' alone leaves the order of day and month in the statement's own literals as it was.
  await run(client, SET, ['ISO', 3]);
  const result = await task();
  // A local setting outlives a savepoint that is released.
  await run(client, SET, shown[0]);
  return result;
}
