import { run, type PgClient, type Result } from './connection.js';
import { inTransaction } from './transaction.js';

const SHOW = `SELECT pg_catalog.current_setting('DateStyle'), pg_catalog.current_setting('extra_float_digits')`;
const SET = `SELECT pg_catalog.set_config('DateStyle', $1, true), pg_catalog.set_config('extra_float_digits', $2, true)`;

/**
 * Runs a statement on one connection so that its text loses nothing. Other date styles name zones
 * by ambiguous abbreviations, and without extra digits floats are rounded.
 */
export async function runExactly(
  client: PgClient,
  text: string,
  values: readonly unknown[] = [],
): Promise<Result> {
  const [[dateStyle, floatDigits]] = (await run(client, SHOW)).rows;
  if (dateStyle?.startsWith('ISO') && Number(floatDigits) > 0) return run(client, text, values);
  return inTransaction(client, async () => {
    // 'ISO' alone leaves the order of day and month in the statement's own literals as it was.
    await run(client, SET, ['ISO', 3]);
    const result = await run(client, text, values);
    // A local setting outlives a savepoint that is released.
    await run(client, SET, [dateStyle, floatDigits]);
    return result;
  });
}
