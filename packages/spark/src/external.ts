import { TableScan, columnName, coreOfType, fieldsOf, type Frame, type RowType } from '#dataset';
import { isNullable, rowShapeOf } from '#encoder';
import type { ReadOptions } from '#files';
import type { StructType } from '#schema';
import type { ExternalTable, IfExists, JdbcSession, TextRows } from '#sql';
import { typedRows, type Cluster } from './cluster.js';
import { readSource, select, write, type Relation } from './connect/index.js';
import { textSchema } from './executor/jobs.js';

const FETCH_SIZE = '10000';

export async function readExternal(
  cluster: Cluster,
  table: ExternalTable,
  type: RowType | undefined,
  options: ReadOptions,
): Promise<Frame> {
  const { name: connector, jdbc } = table.connector;
  const session = new Jdbc(cluster, table);
  const scan = new TableScan(table, await jdbc.describe(session, table), type, options);
  const plan = cluster.addSource(scan.schema, (pushdown) => {
    const { columns, clauses, types, output } = scan.fetch(pushdown, (text) => jdbc.literal(text));
    const texts = columns.map((column, at) => `${jdbc.asText(column)} AS ${columnName(at)}`);
    const query = `SELECT ${texts.join(', ') || 'true AS c0'} ${clauses}`;
    const rows = session.relation(query, { fetchsize: FETCH_SIZE });
    const job = { kind: 'fromDatabase', connector, types, output } as const;
    return cluster.pipe(rows, textSchema(columns.length), job, scan.schema);
  });
  return { plan, type: scan.type };
}

export function writeExternal(
  cluster: Cluster,
  { plan: given, type: input }: Frame,
  table: ExternalTable,
  ifExists: IfExists,
  signal: AbortSignal,
): Promise<void> {
  const { name: connector, jdbc } = table.connector;
  const session = new Jdbc(cluster, table);
  const core = coreOfType(input);
  const columns = core.target.fields.map((_, at) => columnName(at));
  const optional = fieldsOf(rowShapeOf(input.shape)).flatMap((field, at) =>
    field.optional && !isNullable(field.shape) ? [at] : [],
  );
  const into = (dbtable: string, types: readonly unknown[]): Promise<void> =>
    cluster.withWriter(given, signal, async (writer, plan) => {
      const job = { kind: 'toDatabase', connector, input, types } as const;
      const schema = textSchema(columns.length + 1);
      const texts = await cluster.pipe(typedRows(writer, plan), plan.schema, job, schema);
      const marks = [`${columnName(columns.length)} AS attempt`, 'spark_partition_id() AS task'];
      const rows = select(texts, [...columns, ...marks]);
      const options = { ...session.options, dbtable };
      const append = write(rows, { format: 'jdbc', options, mode: 'append' });
      await cluster.session.command(append, signal);
    });
  return jdbc.write(session, { table, core, ifExists, signal }, { columns, optional, into });
}

class Jdbc implements JdbcSession {
  readonly options: Readonly<Record<string, string>>;
  readonly #cluster: Cluster;

  constructor(cluster: Cluster, { connector, url }: ExternalTable) {
    const { options, secrets } = connector.jdbc.connection(url);
    for (const secret of secrets) if (secret) cluster.session.conceal(secret);
    this.options = options;
    this.#cluster = cluster;
  }

  /** Spark adds no filters of its own, since the server would compare text by its collation. */
  relation(query: string, more: Readonly<Record<string, string>> = {}): Relation {
    const own = { dbtable: `(${query}) AS q`, pushDownPredicate: 'false' };
    return readSource({ format: 'jdbc', options: { ...this.options, ...own, ...more } });
  }

  schemaOf(query: string): Promise<StructType> {
    return this.#cluster.session.schemaOf(this.relation(query));
  }

  rows(query: string): Promise<TextRows> {
    return this.#cluster.rows<string | null>(this.relation(query));
  }

  /** Spark has no call for that, but runs `sessionInitStatement` before a query. */
  async execute(statements: readonly string[], signal?: AbortSignal): Promise<void> {
    const sessionInitStatement = statements.join(';\n');
    await this.#cluster.rows(this.relation('SELECT 1 AS one', { sessionInitStatement }), signal);
  }
}
