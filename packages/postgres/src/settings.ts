import { run, type PgClient, type Result } from './connection.js';

export const SHOW_SETTINGS = `SELECT pg_catalog.current_setting('DateStyle'), pg_catalog.current_setting('extra_float_digits'),
  pg_catalog.current_setting('bytea_output')`;
const SET = `SELECT pg_catalog.set_config('DateStyle', $1, true), pg_catalog.set_config('extra_float_digits', $2, true),
  pg_catalog.set_config('bytea_output', $3, true)`;

export function isExact([[dateStyle, floatDigits, bytes]]: Result['rows']): boolean {
  return dateStyle?.startsWith('ISO') === true && Number(floatDigits) > 0 && bytes === 'hex';
}

/**
 * Runs a task, in an open transaction, so that the text of its results loses nothing. Other date
 * styles name zones by ambiguous abbreviations, without extra digits floats are rounded, and in
 * JSON, escaped bytes could pass for base64.
 * `shown` is what `SHOW_SETTINGS` gave.
 */
export async function withExactText<R>(
  client: PgClient,
  shown: Result['rows'],
  task: () => Promise<R>,
): Promise<R> {
  if (isExact(shown)) return task();
  // 'ISO' alone leaves the order of day and month in the statement's own literals as it was.
  await run(client, SET, ['ISO', 3, 'hex']);
  const result = await task();
  // A local setting outlives a savepoint that is released.
  await run(client, SET, shown[0]);
  return result;
}
