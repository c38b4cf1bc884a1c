import type { Plan } from '#dataset';
import { UnknownOutcome } from '#errors';
import { uniqueName, type IfExists } from '#sql';
import { relationOf, type Cluster } from './cluster.js';
import { committing, withTableLock } from './commit.js';
import { hasFailed, sql, sqlCommand, write } from './connect/index.js';

/** All the rows are computed first, so that one that fails, or an abort, finds the table untouched. */
export async function writeTable(
  cluster: Cluster,
  given: Plan,
  table: string,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<void> {
  const commit = (view: string): Promise<void> => {
    if (ifExists === 'replace') return replace(cluster, view, table);
    return committing(`the write to ${table}`, () =>
      ifExists === 'append'
        ? run(cluster, `INSERT INTO ${table} BY NAME SELECT * FROM ${view}`)
        : create(cluster, view, table),
    );
  };
  await cluster.withWriter(given, signal, (writer, plan) =>
    cluster.withSnapshot(relationOf(writer.finish(writer.named(plan))), signal, (view) =>
      withTableLock(cluster, table, signal, () => commit(view)),
    ),
  );
}

/** Spark would drop the table first. Here the old one stays, under another name, until the new one has its place. */
async function replace(cluster: Cluster, view: string, table: string): Promise<void> {
  const [filled, retired] = [0, 1].map(() => `${table.slice(0, -1)}_${uniqueName()}\``);
  const rename = (from: string, to: string): Promise<void> =>
    run(cluster, `ALTER TABLE ${from} RENAME TO ${to}`);
  const drop = (name: string): Promise<void> =>
    run(cluster, `DROP TABLE IF EXISTS ${name}`).catch(() => undefined);
  const what = `the write to ${table}`;
  const remedy = `If it is missing, its old rows are in ${retired}, and the new ones in ${filled}.`;
  try {
    await create(cluster, view, filled);
    await committing(what, () => rename(table, retired), remedy);
    await rename(filled, table).catch(async (error: unknown) => {
      const isUndone =
        hasFailed(error) &&
        (await rename(retired, table).then(
          () => true,
          () => false,
        ));
      throw isUndone ? error : new UnknownOutcome(what, error, remedy);
    });
  } catch (error) {
    if (!(error instanceof UnknownOutcome)) await drop(filled);
    throw error;
  }
  await drop(retired);
}

function create({ session }: Cluster, view: string, table: string): Promise<void> {
  return session.command(write(sql(`SELECT * FROM ${view}`), { format: 'parquet', table }));
}

function run({ session }: Cluster, statement: string): Promise<void> {
  return session.command(sqlCommand(statement));
}
