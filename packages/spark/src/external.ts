import { TableScan, columnName, coreOfType } from '#dataset';
import type { Fetch, Frame, RowType, TableReadOptions } from '#dataset';
import type { StructType } from '#schema';
import { secretsOf, stagedColumn } from '#sql';
import type { ExternalTable, JdbcSession, SqlColumn, TableWrite, TextRows } from '#sql';
import { typedRows, type Cluster } from './cluster.js';
import { readSource, select, where, write, type Relation } from './connect/index.js';
import { textSchema } from './executor/jobs.js';
import { partitionTests } from './partitions.js';

type Options = Readonly<Record<string, string>>;

/** Spark's own options that rowsmith sets, or whose effect it could not check. */
const RESERVED =
  /^(url|dbtable|query|prepareQuery|customSchema|preferTimestampNTZ|pushDown\w+|partitionColumn|(low|upp)erBound|numPartitions)$/i;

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

class Jdbc implements JdbcSession {
  readonly options: Options;
  readonly #cluster: Cluster;

  constructor(cluster: Cluster, table: ExternalTable) {
    const { connector, url, properties } = table;
    const own = connector.jdbc.connection(url);
    const isSet = (name: string): boolean =>
      Object.keys(own).some(
        (key) => key !== 'fetchsize' && key.toLowerCase() === name.toLowerCase(),
      );
    const reserved = Object.keys(properties).find((name) => RESERVED.test(name) || isSet(name));
    if (reserved) throw new TypeError(`properties cannot have ${reserved}, which rowsmith sets`);
    this.options = { fetchsize: '10000', ...own, ...properties };
    for (const secret of secretsOf(url, this.options)) cluster.session.conceal(secret);
    this.#cluster = cluster;
  }

  /** Spark adds no filters of its own, since the server would compare text by its collation. */
  relation(query: string, more: Options = {}, predicates: readonly string[] = []): Relation {
    const own = { dbtable: `(${query}) q`, pushDownPredicate: 'false' };
    return readSource({
      format: 'jdbc',
      options: { ...this.options, ...own, ...more },
      predicates,
    });
  }

  schemaOf(query: string): Promise<StructType> {
    return this.#cluster.session.schemaOf(this.relation(query));
  }

  /** Spark would wrap a SHOW in a SELECT of its own, which is made a comment. */
  async rows(statement: string, more: Options = {}): Promise<TextRows> {
    const relation = statement.startsWith('SHOW')
      ? this.relation('', { prepareQuery: `${statement} -- ` })
      : this.relation(statement, more);
    const rows = await this.#cluster.rows<string | number | Uint8Array | null>(relation);
    const textOf = (cell: (typeof rows)[0][0]): string | null =>
      cell === null ? null : (typeof cell === 'object' ? Buffer.from(cell) : cell).toString();
    return rows.map((row) => row.map(textOf));
  }

  /** Spark has no call for that, but runs `sessionInitStatement` before a query. */
  async execute(statements: readonly string[], signal?: AbortSignal): Promise<void> {
    const all = [this.options.sessionInitStatement, ...statements];
    const sessionInitStatement = all.filter(Boolean).join(';\n');
    // With a fetch size, Spark takes Postgres out of autocommit.
    const options = { sessionInitStatement, fetchsize: '0' };
    await this.#cluster.rows(this.relation('SELECT 1 AS one', options), signal);
  }
}
