import { UnknownOutcome } from '#errors';
import { ATTEMPT_COLUMNS, beside, bindTable, checkStagedKeys, stagedColumn } from '#sql';
import { stagedRows, tableExists, transfersOf, uniqueName } from '#sql';
import type { SqlSession, StagedLoad, TableWrite, Transfer } from '#sql';
import { columnsOfTable, hasTable, type PgType } from '../catalog.js';
import { createTableSql, quoteIdentifier, quoteTable } from '../table.js';
import { PG_TYPES } from '../types.js';
import { SessionClient } from './session-client.js';

/** The rows go into a staging table, and one transaction moves them all. */
export async function writeStaged(
  session: SqlSession,
  write: TableWrite,
  load: StagedLoad<PgType>,
): Promise<void> {
  const { core, ifExists, upsert, signal } = write;
  const { from, name = '' } = write.table;
  const client = new SessionClient(session);
  const exists = await hasTable(client, from);
  if (exists && ifExists === 'error') throw tableExists(from);
  const appended =
    exists && ifExists === 'append'
      ? bindTable(PG_TYPES, from, await columnsOfTable(client, from), core)
      : undefined;

  const [stagingName, fencedName] = [uniqueName(), uniqueName()];
  const [staging, fenced] = [stagingName, fencedName].map((own) => quoteTable(beside(name, own)));
  const { fields } = core.target;
  const names = fields.map((field, at) => quoteIdentifier(appended?.[at].name ?? field.names[0]));
  const whole: Transfer = { given: [...fields.keys()], rows: stagedRows(staging) };
  const insertSql = ({ given, rows }: Transfer): string => {
    const list = given.length > 0 ? `(${given.map((at) => names[at]).join()})` : '';
    const sql = `INSERT INTO ${from} ${list} SELECT ${given.map(stagedColumn).join()} FROM ${rows}`;
    if (!upsert) return sql;
    const taken = upsert.updated.filter((at) => given.includes(at));
    const assignments = taken.map((at) => `${names[at]} = excluded.${names[at]}`);
    const action = taken.length > 0 ? `UPDATE SET ${assignments.join()}` : 'NOTHING';
    return `${sql} ON CONFLICT (${upsert.keys.map((at) => names[at]).join()}) DO ${action}`;
  };
  try {
    const aliases = names.map((one, at) => `${one} AS ${stagedColumn(at)}`);
    const renamed = fields.map((field, at) => ({ ...field, names: [stagedColumn(at)] }));
    const preparation = [
      `DROP TABLE IF EXISTS ${staging}`,
      appended
        ? `CREATE TABLE ${staging} AS SELECT ${aliases.join()} FROM ${from} WITH NO DATA`
        : createTableSql(beside(name, stagingName), { ...core.target, fields: renamed }),
      `ALTER TABLE ${staging} ${ATTEMPT_COLUMNS.map((column) => `ADD ${column}`).join()}`,
      // It fails now, and not after the load, if the keys have no unique index.
      ...(appended && upsert ? [`EXPLAIN ${insertSql({ ...whole, given: [] })}`] : []),
    ];
    await session.execute(preparation, signal);
    const stored = appended ?? (await columnsOfTable(client, staging)).slice(0, fields.length);
    await load(
      staging,
      stored.map(({ type }) => type),
    );
    signal.throwIfAborted();
    await checkStagedKeys(client, write, staging);

    const statements = appended
      ? (await transfersOf(client, write, staging, appended)).map(insertSql)
      : [
          ...(exists ? [`DROP TABLE ${from}`] : []),
          createTableSql(name, core.target, upsert?.keys),
          insertSql(whole),
        ];
    await session
      .execute([...statements, `DROP TABLE ${staging}`])
      .catch(async (error: unknown) => {
        // The transaction may have committed all the same, or be about to. It drops the staging table,
        // so once that has another name, it either has or never will.
        const isUndone = await session
          .execute([`ALTER TABLE IF EXISTS ${staging} RENAME TO ${quoteIdentifier(fencedName)}`])
          .then(() => hasTable(client, fenced))
          .catch(() => {
            throw new UnknownOutcome(`the write to ${from}`, error);
          });
        if (isUndone) throw error;
      });
  } catch (error) {
    await session.execute([`DROP TABLE IF EXISTS ${staging}, ${fenced}`]).catch(() => undefined);
    throw error;
  }
}
