import { types } from 'node:util';
import { bytesOf } from '#encoder';
import { isOption } from '#option';
import { asJson, checkText, convertParameters, isoOf, uniqueName } from '#sql';
import { run, runOwn, sqlStateOf, type PgClient } from './connection.js';
import { quoteItem, withPostgresYear } from './literals.js';
import { inTransaction } from './transaction.js';

type Value = string | Buffer | null;

/** A parameter as it is sent. It shares no memory with the caller's value. */
export type QueryParameter = Value | TwoForms;

/** For a value whose usual text is something else as JSON, as `{}` is for an empty array. */
interface TwoForms {
  readonly text: string;
  readonly json: string;
}

function hasTwoForms(parameter: QueryParameter): parameter is TwoForms {
  return typeof parameter === 'object' && parameter !== null && 'json' in parameter;
}

export function plainValue(parameter: QueryParameter): Value {
  return hasTwoForms(parameter) ? parameter.text : parameter;
}

export function parametersOf(params: readonly unknown[]): QueryParameter[] {
  return convertParameters(params, (position) => `$${position}`, parameterOf);
}

/** What to send for each parameter of a statement, in an open transaction. */
export async function valuesFor(
  client: PgClient,
  sql: string,
  parameters: readonly QueryParameter[],
): Promise<Value[]> {
  const wantsJson = parameters.some(hasTwoForms) ? await jsonPositions(client, sql) : [];
  return parameters.map((parameter, at) =>
    hasTwoForms(parameter) && wantsJson.includes(at) ? parameter.json : plainValue(parameter),
  );
}

/** The parameters that a statement takes as JSON. None, if it is not one that can be prepared. */
async function jsonPositions(client: PgClient, sql: string): Promise<number[]> {
  const name = uniqueName();
  const ask = async (): Promise<number[]> => {
    await run(client, `PREPARE ${name} AS ${sql}`);
    const { rows } = await runOwn(
      client,
      `SELECT n - 1 FROM pg_catalog.pg_prepared_statements,
         pg_catalog.unnest(parameter_types) WITH ORDINALITY AS p (type, n)
       JOIN pg_catalog.pg_type t ON t.oid = p.type
       WHERE name = '${name}' AND t.typoutput::text IN ('json_out', 'jsonb_out')`,
    );
    await runOwn(client, `DEALLOCATE ${name}`);
    return rows.map(([at]) => Number(at));
  };
  return inTransaction(client, ask).catch((error: unknown) => {
    if (sqlStateOf(error) === undefined) throw error;
    return [];
  });
}

/** pg would write a `Date` in the process's time zone, -0 as 0, and a `Set` or a `Map` as `{}`. */
function parameterOf(value: unknown): QueryParameter {
  if (value === null || value === undefined) return null;
  if (typeof value === 'string') return checkText(value);
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return Object.is(value, -0) ? '-0' : String(value);
  if (isOption(value)) return parameterOf(value.toNullable());
  if (types.isDate(value)) return withPostgresYear(isoOf(value));
  if (types.isAnyArrayBuffer(value)) return parameterOf(new Uint8Array(value));
  if (ArrayBuffer.isView(value)) return Buffer.from(bytesOf(value));

  const { toPostgres } = value as { toPostgres?: unknown };
  if (typeof toPostgres === 'function')
    return parameterOf(toPostgres.call(value, (part: unknown) => plainValue(parameterOf(part))));
  if (isList(value)) {
    const literal = arrayLiteral(value);
    return literal === '{}' ? { text: literal, json: '[]' } : literal;
  }
  const forms = asJson(value);
  return forms.text === forms.json ? forms.text : forms;
}

function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || types.isSet(value);
}

function arrayLiteral(list: Iterable<unknown>): string {
  const items = Array.from(list, (item) => {
    const inner = isOption(item) ? item.toNullable() : item;
    const value = plainValue(parameterOf(inner));
    if (value === null) return 'NULL';
    if (typeof value !== 'string') return quoteItem(`\\x${value.toString('hex')}`);
    if (!isList(inner)) return quoteItem(value);
    // The server would take [[], []] for [].
    if (value === '{}') throw new TypeError('a Postgres array cannot hold an empty array');
    return value;
  });
  return `{${items.join()}}`;
}
