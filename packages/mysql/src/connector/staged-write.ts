import { UnknownOutcome } from '#errors';
import { ATTEMPT_COLUMNS, beside, bindTable, checkStagedKeys, clientFailure } from '#sql';
import { stagedColumn, stagedRows, tableExists, transfersOf, uniqueName } from '#sql';
import type { SqlSession, StagedLoad, TableName, TableWrite } from '#sql';
import { checkUniqueIndex, columnsToWrite, factsOf, referrerOf } from '../catalog.js';
import type { MysqlColumn } from '../catalog.js';
import { isFreeText, type MysqlType } from '../column-type.js';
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
  const { from, name = '' } = write.table;
  const { exists, isView, isMariaDb } = await factsOf(session, name);
  if (exists && ifExists === 'error') throw tableExists(from);
  if (exists && ifExists === 'replace') await checkReplaceable(session, name, isView);
  const isNew = !exists || ifExists === 'replace';

  const own = [0, 1, 2, 3].map(() => beside(name, uniqueName()));
  const [stagingName, draftName, , fencedName] = own;
  const [staging, draft, old, fenced] = own.map(quoteTable);
  const has = async (table: TableName): Promise<boolean> => (await factsOf(session, table)).exists;

  /** Statements that fail may have committed, or be about to. Once a table that they need has another name, they never will. */
  async function commit(
    statements: string[],
    needed: TableName,
    isDone: () => Promise<boolean>,
  ): Promise<void> {
    await session.execute(statements).catch(async (error: unknown) => {
      const fence = [LIMIT_WAITING, `RENAME TABLE ${quoteTable(needed)} TO ${fenced}`];
      const isStored = await session
        .execute(fence)
        .catch(() => undefined)
        .then(async () => ((await has(needed)) ? undefined : isDone()))
        .catch(() => undefined);
      if (isStored === undefined) throw new UnknownOutcome(`the write to ${from}`, error);
      if (!isStored) throw error;
    });
  }

  try {
    const texts = core.target.fields.map((_, at) => `${stagedColumn(at)} longtext`);
    const definitions = [...texts, ...ATTEMPT_COLUMNS].join(', ');
    const preparation = [
      `DROP TABLE IF EXISTS ${staging}, ${draft}`,
      `CREATE TABLE ${staging} (${definitions}) ENGINE = InnoDB COLLATE = utf8mb4_bin`,
      ...(isNew ? [createTableSql(draftName, core.target, upsert?.keys ?? [], isMariaDb)] : []),
    ];
    await session.execute(preparation, signal);
    const columns = bindTable(
      MYSQL_TYPES,
      from,
      await columnsToWrite(session, isNew ? draftName : name),
      core,
    );
    const to = { database: NAME, table: isNew ? draft : from, columns };
    if (upsert && !isNew) await checkUniqueIndex(session, to, upsert.keys);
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
      const clause = upsert && !isNew ? onDuplicateKey(to, upsert).sql(given) : '';
      return `INSERT INTO ${to.table} (${names.join()}) SELECT ${terms.join()} FROM ${rows} ${clause}`;
    });
    // If Spark runs this again, it waits for the first run, and then finds no rows.
    const lock = `UPDATE ${staging} SET task = task`;
    const move = ['START TRANSACTION', lock, ...inserts, `DELETE FROM ${staging}`, COMMIT];
    if (isNew) {
      await session.execute(move, signal);
      const renames = [...(exists ? [`${from} TO ${old}`] : []), `${draft} TO ${from}`];
      await commit(
        [`RENAME TABLE ${renames.join()}`],
        draftName,
        async () => !(await has(fencedName)),
      );
    } else {
      const isEmpty = async (): Promise<boolean> =>
        (await session.rows(`SELECT task FROM ${fenced} LIMIT 1`)).length === 0;
      await commit(move, stagingName, isEmpty);
    }
  } catch (error) {
    throw explainClash(error, from);
  } finally {
    const drop = `DROP TABLE IF EXISTS ${[staging, draft, old, fenced].join()}`;
    await session.execute([LIMIT_WAITING, drop]).catch(() => undefined);
  }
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
  const { collation } = type;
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
