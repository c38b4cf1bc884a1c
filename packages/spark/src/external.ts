import { TableScan, columnName, coreOfType } from '#dataset';
import type { Fetch, Frame, RowType, TableReadOptions } from '#dataset';
import { stagedColumn } from '#sql';
import type { ExternalTable, SqlColumn, TableWrite } from '#sql';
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

/** Also gives the table by the spelling that the database knows. */
async function describe(
  session: Jdbc,
  table: ExternalTable,
): Promise<[ExternalTable, SqlColumn[]]> {
  const { jdbc } = table.connector;
  try {
    return [table, await jdbc.describe(session, table)];
  } catch (error) {
    const from = table.name === undefined ? undefined : jdbc.bySpark?.unquoted(table.name);
    if (from === undefined) throw error;
    const unquoted = { ...table, from };
    return [unquoted, await jdbc.describe(session, unquoted)];
  }
}

/** The fetched columns as the server's text, in as many partitions as the scan asks for. */
async function textRelation(
  session: Jdbc,
  table: ExternalTable,
  { partitioning }: TableScan,
  { columns, condition }: Fetch,
): Promise<Relation> {
  const { connector, from } = table;
  const { bySpark } = connector.jdbc;
  const names = columns.length > 0 ? columns.map((_, at) => columnName(at)) : [columnName(0)];
  const texts = names.map((alias, at) => {
    const column = columns.at(at);
    const text = column
      ? connector.jdbc.asText(connector.quoteName(column.name), column.type)
      : '1';
    return `${text} AS ${alias}`;
  });
  const clauses = `FROM ${from}${condition && !bySpark ? ` WHERE ${condition}` : ''}`;

  const key = partitioning && (bySpark ?? connector).quoteName(partitioning.column);
  let predicates: string[] = [];
  if (partitioning && key) {
    const [bounds] = await session.rows(
      `SELECT MIN(${key}) AS low, MAX(${key}) AS high ${clauses}`,
      {
        customSchema: 'low STRING, high STRING',
      },
    );
    predicates = partitionTests(
      bySpark ? key : 'part',
      partitioning.type,
      bounds,
      partitioning.parts,
    );
  }
  if (!bySpark) {
    const query = `SELECT ${[...texts, ...(key ? [`${key} AS part`] : [])].join(', ')} ${clauses}`;
    return select(session.relation(query, {}, predicates), names);
  }
  // The step that follows keeps any other filter from reaching the source.
  const own = { ...bySpark.options(columns), pushDownPredicate: 'true' };
  const source = session.relation(`SELECT * ${clauses}`, own, predicates);
  return select(condition ? where(source, condition) : source, texts);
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
