import { TableScan, columnName, coreOfType } from '#dataset';
import type { Fetch, Frame, RowType, TableReadOptions } from '#dataset';
import { stagedColumn } from '#sql';
import type { ExternalTable, SqlColumn, TableWrite, TextRows } from '#sql';
import { typedRows, type Cluster } from './cluster.js';
import { select, where, write, type Relation } from './connect/index.js';
import { textSchema } from './executor/jobs.js';
import { Jdbc } from './jdbc-session.js';
import { partitionTests } from './partitions.js';

export async function readExternal(
  cluster: Cluster,
  given: ExternalTable,
  type: RowType | undefined,
  options: TableReadOptions,
): Promise<Frame> {
  const { name: connector, jdbc } = given.connector;
  const session = new Jdbc(cluster, given);
  const [table, described] = await describe(session, given);
  const scan = new TableScan(table, described, type, options);
  const plan = cluster.addSource(scan.schema, async (pushdown) => {
    const fetch = scan.fetch(pushdown, (text) => jdbc.literal(text));
    const rows = await textRelation(session, table, scan, fetch);
    const job = {
      kind: 'fromDatabase',
      connector,
      types: fetch.types,
      output: fetch.output,
    } as const;
    return cluster.pipe(rows, textSchema(fetch.columns.length), job, scan.schema);
  });
  return { plan, type: scan.type };
}

/** Spark passes on no SQL state. */
const NO_SUCH_TABLE = /not exist|not found|no such|invalid object name|undefined name/i;

/** Also gives the table by the spelling that the database knows. */
async function describe(
  session: Jdbc,
  given: ExternalTable,
): Promise<[ExternalTable, SqlColumn[]]> {
  const { jdbc } = given.connector;
  const others = given.name === undefined ? [] : (jdbc.bySpark?.otherSpellings(given.name) ?? []);
  let first: unknown;
  for (const from of new Set([given.from, ...others])) {
    try {
      return [{ ...given, from }, await jdbc.describe(session, { ...given, from })];
    } catch (error) {
      if (!NO_SUCH_TABLE.test(String(error))) throw error;
      first ??= error;
    }
  }
  throw first;
}

/** The fetched columns as the server's text, in as many partitions as the scan asks for. */
async function textRelation(
  session: Jdbc,
  { connector, from }: ExternalTable,
  { partitioning }: TableScan,
  { columns, condition }: Fetch,
): Promise<Relation> {
  const { jdbc } = connector;
  const own = columns.map(({ name, type }) => jdbc.asText(connector.quoteName(name), type));
  const texts = (own.length > 0 ? own : ['1']).map((text, at) => `${text} AS ${columnName(at)}`);
  if (jdbc.bySpark) {
    const key = partitioning && jdbc.bySpark.quoteName(partitioning.column);
    const predicates = key
      ? partitionTests(key, partitioning, await boundsOf(session, key, from))
      : [];
    // The step that follows keeps any other filter from reaching the source.
    const options = { ...jdbc.bySpark.options(columns), pushDownPredicate: 'true' };
    const source = session.relation(`SELECT * FROM ${from}`, options, predicates);
    return select(condition ? where(source, condition) : source, texts);
  }
  const rows = `${from}${condition && ` WHERE ${condition}`}`;
  const key = partitioning && connector.quoteName(partitioning.column);
  const predicates = key
    ? partitionTests('part', partitioning, await boundsOf(session, key, rows))
    : [];
  const query = `SELECT ${[...texts, ...(key ? [`${key} AS part`] : [])].join(', ')} FROM ${rows}`;
  return select(
    session.relation(query, {}, predicates),
    texts.map((_, at) => columnName(at)),
  );
}

async function boundsOf(session: Jdbc, key: string, rows: string): Promise<TextRows[number]> {
  const query = `SELECT MIN(${key}) AS low, MAX(${key}) AS high FROM ${rows}`;
  return (await session.rows(query, { customSchema: 'low STRING, high STRING' }))[0];
}

export function writeExternal(
  cluster: Cluster,
  { plan: given, type: input }: Frame,
  job: TableWrite,
): Promise<void> {
  const { table, signal } = job;
  const { name: connector, jdbc } = table.connector;
  const session = new Jdbc(cluster, table);
  const { fields } = coreOfType(input).target;
  return jdbc.write(session, job, (dbtable, types) =>
    cluster.withWriter(given, signal, async (writer, plan) => {
      const encode = { kind: 'toDatabase', connector, input, types } as const;
      const schema = textSchema(fields.length + 1);
      const texts = await cluster.pipe(typedRows(writer, plan), plan.schema, encode, schema);
      const rows = select(texts, [
        ...fields.map((_, at) => `${columnName(at)} AS ${stagedColumn(at)}`),
        `${columnName(fields.length)} AS attempt`,
        'spark_partition_id() AS task',
      ]);
      const options = { ...session.options, dbtable };
      await cluster.session.command(
        write(rows, { format: 'jdbc', options, mode: 'append' }),
        signal,
      );
    }),
  );
}
