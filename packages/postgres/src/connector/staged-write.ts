import { UnknownOutcome } from '#errors';
import { bindTable, tableExists, uniqueName } from '#sql';
import type { JdbcSession, StagedLoad, TableName, TableWrite } from '#sql';
import { columnsOfTable, hasTable } from '../catalog.js';
import type { PgType, TableColumn } from '../catalog.js';
import { createTableSql, quoteIdentifier, quoteTable } from '../table.js';
import { PG_TYPES } from '../types.js';
import { JdbcClient } from './jdbc-client.js';

/** Spark fills a staging table, and one transaction moves all of its rows. */
export async function writeStaged(
  session: JdbcSession,
  { table: { from, name = '' }, core, ifExists, signal }: TableWrite,
  load: StagedLoad<PgType>,
): Promise<void> {
  const client = new JdbcClient(session);
  const exists = await hasTable(client, from);
  if (exists && ifExists === 'error') throw tableExists(from);
  const appended =
    exists && ifExists === 'append'
      ? bindTable(PG_TYPES, from, await columnsOfTable(client, from), core)
      : undefined;

  const { columns } = load;
  const [stagingName, fencedName] = [uniqueName(), uniqueName()];
  const beside = (own: string): TableName => (typeof name === 'string' ? own : [name[0], own]);
  const [staging, fenced] = [stagingName, fencedName].map((own) => quoteTable(beside(own)));
  const aliases = appended?.map((one, at) => `${quoteIdentifier(one.name)} AS ${columns[at]}`);
  const fields = core.target.fields.map((field, at) => ({ ...field, names: [columns[at]] }));
  try {
    const preparation = [
      `DROP TABLE IF EXISTS ${staging}`,
      aliases
        ? `CREATE TABLE ${staging} AS SELECT ${aliases.join(', ')} FROM ${from} WITH NO DATA`
        : createTableSql(beside(stagingName), { ...core.target, fields }),
      `ALTER TABLE ${staging} ADD attempt text, ADD task int`,
    ];
    await session.execute(preparation, signal);
    const stored = appended ?? (await columnsOfTable(client, staging)).slice(0, columns.length);
    const types = stored.map(({ type }) => type);
    await load.into(staging, types);
    signal.throwIfAborted();

    const creation = [...(exists ? [`DROP TABLE ${from}`] : []), createTableSql(name, core.target)];
    const staged = `${staging} WHERE attempt IN (SELECT min(attempt) FROM ${staging} GROUP BY task)`;
    const statements = appended
      ? await appendStatements(client, from, appended, load, staged)
      : [...creation, `INSERT INTO ${from} SELECT ${columns.join(', ')} FROM ${staged}`];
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

/**
 * An absent field gets its column's default, as in `insert`. A SELECT cannot say DEFAULT, so rows
 * that lack the same fields have a statement that leaves those columns out.
 */
async function appendStatements(
  client: JdbcClient,
  table: string,
  targets: readonly TableColumn[],
  { columns, optional }: StagedLoad,
  staged: string,
): Promise<string[]> {
  const tested = optional.filter((at) => targets[at].hasDefault);
  const pattern = `concat(${["''", ...tested.map((at) => `${columns[at]} IS NULL`)].join(', ')})`;
  const patterns =
    tested.length > 0 ? await client.textRows(`SELECT DISTINCT ${pattern} FROM ${staged}`) : [['']];
  return patterns.map(([nulls]) => {
    const kept = [...targets.keys()].filter((at) => nulls?.[tested.indexOf(at)] !== 't');
    const names = kept.map((at) => quoteIdentifier(targets[at].name)).join(', ');
    const rows = `SELECT ${kept.map((at) => columns[at]).join(', ')} FROM ${staged} AND ${pattern} = '${nulls ?? ''}'`;
    return `INSERT INTO ${table}${names && ` (${names})`} ${rows}`;
  });
}
