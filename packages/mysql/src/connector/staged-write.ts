import { UnknownOutcome } from '#errors';
import { ATTEMPT_COLUMNS, beside, bindTable, checkStagedKeys, clientFailure } from '#sql';
import { stagedColumn, stagedRows, tableExists, transfersOf, uniqueName } from '#sql';
import type { SqlSession, StagedLoad, TableName, TableWrite } from '#sql';
import { checkUniqueIndex, columnsToWrite, factsOf, referrerOf } from '../catalog.js';
import type { MysqlColumn } from '../catalog.js';
import { isFreeText, isIntegral, type MysqlType } from '../column-type.js';
import { NAME } from '../connection.js';
import { explainClash, onDuplicateKey } from '../load/upsert.js';
import { nullReplaced } from '../load/values.js';
import { createTableSql, quoteName, quoteTable } from '../table.js';
import { COMMIT } from '../transaction.js';
import { valueSql } from '../values/encoder.js';
import { MYSQL_TYPES } from '../values/types.js';

/** A lost connection may hold its locks for hours. */
const LIMIT_WAITING = 'SET lock_wait_timeout = 60';

/**
 * The rows go into a staging table as text, and one transaction moves them all. No transaction can
 * create a table, so a new one is filled as a draft, and then renamed.
 */
export async function writeStaged(
  session: SqlSession,
  write: TableWrite,
  load: StagedLoad<MysqlType>,
): Promise<void> {
  const { core, ifExists, upsert, signal } = write;
  const { from: table, name = '' } = write.table;
  const { exists, isView, isMariaDb } = await factsOf(session, name);
  if (exists && ifExists === 'error') throw tableExists(table);
  if (exists && ifExists === 'replace') await checkReplaceable(session, name, isView);

  const scratch = (): TableName => beside(name, uniqueName());
  const [staging, draft, old, fenced] = [scratch(), scratch(), scratch(), scratch()];
  const commit = { session, what: `the write to ${table}`, fenced };
  try {
    if (exists && ifExists === 'append') {
      const move = await stage(session, write, load, quoteTable(staging), name);
      const isEmpty = async (): Promise<boolean> =>
        (await session.rows(`SELECT task FROM ${quoteTable(fenced)} LIMIT 1`)).length === 0;
      // The table behind a view may have no transactions.
      await commitOnce(
        commit,
        move,
        staging,
        async () => (await isEmpty()) || (isView ? undefined : false),
      );
    } else {
      const creation = createTableSql(draft, core.target, upsert?.keys ?? [], isMariaDb);
      await session.execute([`DROP TABLE IF EXISTS ${quoteTable(draft)}`, creation], signal);
      await session.execute(await stage(session, write, load, quoteTable(staging), draft), signal);
      const renames = [
        ...(exists ? [`${table} TO ${quoteTable(old)}`] : []),
        `${quoteTable(draft)} TO ${table}`,
      ];
      await commitOnce(
        commit,
        [`RENAME TABLE ${renames.join()}`],
        draft,
        async () => !(await factsOf(session, fenced)).exists,
      );
    }
  } catch (error) {
    throw explainClash(error, table);
  } finally {
    const drop = `DROP TABLE IF EXISTS ${[staging, draft, old, fenced].map(quoteTable).join()}`;
    await session.execute([LIMIT_WAITING, drop]).catch(() => undefined);
  }
}

/** Fills and checks the staging table, and gives the statements that move its rows to `target`. */
async function stage(
  session: SqlSession,
  write: TableWrite,
  load: StagedLoad<MysqlType>,
  staging: string,
  target: TableName,
): Promise<string[]> {
  const { core, upsert, signal } = write;
  const columns = bindTable(
    MYSQL_TYPES,
    write.table.from,
    await columnsToWrite(session, target),
    core,
  );
  const to = { database: NAME, table: quoteTable(target), columns };
  if (upsert) await checkUniqueIndex(session, to, upsert.keys);
  const definitions = [
    ...columns.map((_, at) => `${stagedColumn(at)} longtext`),
    ...ATTEMPT_COLUMNS,
  ];
  const creation = `CREATE TABLE ${staging} (${definitions.join()}) ENGINE = InnoDB COLLATE = utf8mb4_bin`;
  await session.execute([`DROP TABLE IF EXISTS ${staging}`, creation], signal);
  await load(
    staging,
    columns.map(({ type }) => type),
  );
  signal.throwIfAborted();

  await checkStagedKeys(session, write, staging, (at) =>
    keySql(columns[at].type, stagedColumn(at)),
  );
  await checkNulls(session, write, staging, columns);
  const inserts = (await transfersOf(session, write, staging, columns)).map(({ given, rows }) => {
    const names = given.map((at) => quoteName(columns[at].name));
    const terms = given.map((at) => valueSql(columns[at].type, stagedColumn(at)));
    const clause = upsert ? onDuplicateKey(to, upsert).sql(given) : '';
    return `INSERT INTO ${to.table} (${names.join()}) SELECT ${terms.join()} FROM ${rows} ${clause}`;
  });
  // If Spark runs this again, it waits for the first run, and then finds no rows.
  const lock = `UPDATE ${staging} SET task = task`;
  return ['START TRANSACTION', lock, ...inserts, `DELETE FROM ${staging}`, COMMIT];
}

/**
 * Statements that fail may have committed, or be about to. Once the table that they need is renamed to
 * `fenced`, they never will, and `isDone` can tell whether they have.
 */
async function commitOnce(
  { session, what, fenced }: { session: SqlSession; what: string; fenced: TableName },
  statements: readonly string[],
  needed: TableName,
  isDone: () => Promise<boolean | undefined>,
): Promise<void> {
  await session.execute(statements).catch(async (error: unknown) => {
    const isStored = await session
      .execute([LIMIT_WAITING, `RENAME TABLE ${quoteTable(needed)} TO ${quoteTable(fenced)}`])
      .catch(() => undefined)
      .then(async () => ((await factsOf(session, needed)).exists ? undefined : isDone()))
      .catch(() => undefined);
    if (isStored === undefined) throw new UnknownOutcome(what, error);
    if (!isStored) throw error;
  });
}

/** A renamed table takes along the foreign keys that point to it. */
async function checkReplaceable(
  session: SqlSession,
  table: TableName,
  isView: boolean,
): Promise<void> {
  const referrer = isView ? undefined : await referrerOf(session, table);
  if (!isView && referrer === undefined) return;
  const reason = isView ? 'it is a view' : `${referrer ?? ''} has a foreign key to it`;
  const message = `${quoteTable(table)} cannot be replaced, since ${reason}`;
  throw clientFailure(NAME, message, "Pass ifExists: 'append', or upsert.");
}

/** A staged key, so that it compares as its column will. */
function keySql(type: MysqlType, text: string): string {
  const { name, collation } = type;
  if (isIntegral(type)) return `CAST(${text} AS DECIMAL(20))`;
  if (/^(uuid|inet[46]|time)$/.test(name))
    return `CAST(CAST(${text} AS ${name === 'time' ? 'TIME(6)' : name}) AS CHAR)`;
  if (!collation || !isFreeText(type)) return text;
  return `CONVERT(${text} USING ${collation.split('_')[0]}) COLLATE ${collation}`;
}

async function checkNulls(
  session: SqlSession,
  { optional }: TableWrite,
  staging: string,
  columns: readonly MysqlColumn[],
): Promise<void> {
  for (const [at, column] of columns.entries()) {
    if (!column.replacesNull || optional.includes(at)) continue;
    const nulls = `SELECT task FROM ${stagedRows(staging)} AND ${stagedColumn(at)} IS NULL LIMIT 1`;
    if ((await session.rows(nulls)).length > 0) throw nullReplaced(column);
  }
}
