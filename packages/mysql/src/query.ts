import { coreOf, type Encoder, type EncoderCore } from '#encoder';
import { UnknownOutcome } from '#errors';
import { checkNotStreaming, clientFailure, committing, decodeRows, withLease } from '#sql';
import type { QueryOptions, SqlColumn } from '#sql';
import { typeOfField, type MysqlType } from './column-type.js';
import {
  NAME,
  execute,
  isDefiniteFailure,
  lease,
  sendText,
  textOf,
  withLock,
} from './connection.js';
import type { Answer, Cell, Field, MysqlClient, Parameter, Result } from './connection.js';
import { parametersOf, withTypes } from './parameters.js';
import { fetchText, notARead } from './result-stream.js';
import { FOR_QUERIES, withSettings } from './settings.js';
import { Transaction } from './transaction.js';
import { MYSQL_TYPES } from './values/types.js';

const STATEMENT = 'the statement';

const READS = /^(select|with|table|values|show|explain|desc|describe)$/;
/** Any other write may commit, as a CREATE does, and as a procedure can. */
const ROW_WRITES = /^(insert|replace|update|delete)$/;
/** These are about the session, so its settings must not be put back after them. */
const SESSION_CONTROL = /^(set|use|begin|start|commit|rollback|savepoint|release|lock|unlock|xa)$/;

const NO_WORDS = /^(?:[\s(]|(?:--|#).*\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*/;

/** The first word. MariaDB has a prefix that sets variables for one statement, and blocks that are procedures. */
function verbOf(sql: string): string {
  const text = sql.replace(NO_WORDS, '').toLowerCase();
  const [prefix] = /^set\s+statement\s.*?\sfor\b/s.exec(text) ?? [];
  if (prefix) return verbOf(text.slice(prefix.length));
  return /^(begin\s+not\s+atomic|if|case|loop|repeat|while|for)\b/.test(text)
    ? 'call'
    : text.replace(/\W.*/s, '');
}

/**
 * Runs one statement. Its columns are checked against the type, even if it gives no rows. If they
 * or their values do not fit, what it wrote is undone.
 */
export async function query<T>(
  client: MysqlClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): Promise<T[]> {
  const [core, values, verb] = [coreOf(encoder), parametersOf(params), verbOf(sql)];
  return withLease(lease(client), (connection, isShared) => {
    if (!READS.test(verb)) checkNotStreaming(NAME, connection);
    const run = async (): Promise<Answer> => execute(connection, sql, await withTypes(values));
    if (SESSION_CONTROL.test(verb)) {
      const send = values.length > 0 ? run : () => sendText(connection, sql);
      return withLock(connection, () => queryAlone(send(), core, verb));
    }
    return withSettings(connection, FOR_QUERIES, () => {
      if (!READS.test(verb) && !ROW_WRITES.test(verb)) return queryAlone(run(), core, verb);
      const beginning = Transaction.begin(
        connection,
        { what: STATEMENT, isPooled: !isShared },
        READS.test(verb),
      );
      return committing(beginning, async () => rowsOf(resultOf(await run()), core, 0));
    });
  });
}

/** Nothing can undo such a statement, and a procedure may fail after it has committed a part. */
async function queryAlone<T>(
  answering: Promise<Answer>,
  core: EncoderCore<T>,
  verb: string,
): Promise<T[]> {
  const answer = await answering.catch((error: unknown) => {
    if (verb !== 'call' && isDefiniteFailure(error)) throw error;
    throw new UnknownOutcome(STATEMENT, (error as Error).cause);
  });
  try {
    return rowsOf(resultOf(answer), core, 0);
  } catch (error) {
    throw new UnknownOutcome(STATEMENT, error, 'It ran outside a transaction, and is not undone.');
  }
}

function resultOf([rows, fields]: Answer): Result {
  if (!fields) return { fields: [], rows: [] };
  if (!Array.isArray(fields[0])) {
    const texts = (rows as Cell[][]).map((row) => row.map(textOf));
    return { fields: fields as Field[], rows: texts };
  }
  // A procedure gives its results, and then a status.
  if (fields.filter(Array.isArray).length === 1) return resultOf([rows[0], fields[0]] as Answer);
  throw clientFailure(NAME, 'the statement gave several results', 'Call one that gives one.');
}

export function columnsOf(fields: readonly Field[]): SqlColumn<MysqlType>[] {
  return fields.map((field) => ({ name: field.name, type: typeOfField(field) }));
}

function rowsOf<T>({ fields, rows }: Result, core: EncoderCore<T>, firstRow: number): T[] {
  return decodeRows(MYSQL_TYPES, columnsOf(fields), rows, core, firstRow);
}

/** `query`, in batches, as the rows arrive. It holds a connection until the loop ends. */
export function queryBatches<T>(
  client: MysqlClient,
  sql: string,
  encoder: Encoder<T>,
  { params = [] }: QueryOptions = {},
): AsyncIterable<T[]> {
  // A generator would read the parameters only when the loop starts. A bad one fails the loop.
  const parameters = new Promise<Parameter[]>((resolve) => resolve(parametersOf(params)));
  parameters.catch(() => undefined);
  return fetchAll(client, sql, parameters, encoder);
}

async function* fetchAll<T>(
  client: MysqlClient,
  sql: string,
  pending: Promise<readonly Parameter[]>,
  encoder: Encoder<T>,
): AsyncIterable<T[]> {
  const [core, values] = [coreOf(encoder), await withTypes(await pending)];
  if (!READS.test(verbOf(sql))) throw notARead();
  const { connection, isShared, release } = await lease(client);
  try {
    let firstRow = 0;
    for await (const result of fetchText(connection, sql, values, isShared)) {
      const rows = rowsOf(result, core, firstRow);
      firstRow += rows.length;
      if (rows.length > 0) yield rows;
    }
  } finally {
    release(undefined);
  }
}
