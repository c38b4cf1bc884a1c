import { queryFailure } from '#errors';
import type { StructType } from '#schema';
import { secretsOf, type ExternalTable, type JdbcSession, type TextRows } from '#sql';
import type { Cluster } from './cluster.js';
import { readSource, type Relation } from './connect/index.js';

type Options = Readonly<Record<string, string>>;

/** Spark's own options that rowsmith sets, or whose effect it could not check. */
const RESERVED =
  /^(url|dbtable|query|prepareQuery|customSchema|preferTimestampNTZ|pushDown\w+|partitionColumn|(low|upp)erBound|numPartitions|isolationLevel)$/i;

/** Spark Connect puts the name of each option in lower case, and most drivers then ignore it. */
const TAKEN_IN_ANY_CASE = /^(fetchSize|queryTimeout|sessionInitStatement|connectionProvider)$/;
const DRIVERS_OF_ANY_CASE = /^jdbc:(sqlserver|h2):/i;

function checkProperties({ url, properties }: ExternalTable, own: Options): void {
  const ownNames = Object.keys(own).map((name) => name.toLowerCase());
  for (const name of Object.keys(properties)) {
    const lower = name.toLowerCase();
    if (RESERVED.test(name) || ownNames.includes(lower))
      throw new TypeError(`properties cannot have ${name}, which rowsmith sets`);
    if (name === lower || TAKEN_IN_ANY_CASE.test(name) || DRIVERS_OF_ANY_CASE.test(url)) continue;
    throw new TypeError(
      `Spark would give the driver ${name} as ${lower}, which it may ignore; put it in the URL, ` +
        'or spell it so if the driver takes that',
    );
  }
}

/** Statements on a database, through Spark's JDBC source. */
export class Jdbc implements JdbcSession {
  readonly options: Options;
  readonly #cluster: Cluster;

  constructor(cluster: Cluster, table: ExternalTable) {
    const { connector, url, properties } = table;
    const own = connector.jdbc.connection(url);
    checkProperties(table, own);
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
    return this.#cluster.session.schemaOf(this.relation(query)).catch(this.#explain);
  }

  async rows(query: string, more: Options = {}): Promise<TextRows> {
    const relation = this.relation(query, more);
    const rows = await this.#cluster
      .rows<string | number | Uint8Array | null>(relation)
      .catch(this.#explain);
    const textOf = (cell: (typeof rows)[0][0]): string | null =>
      cell === null ? null : (typeof cell === 'object' ? Buffer.from(cell) : cell).toString();
    return rows.map((row) => row.map(textOf));
  }

  /** Of a class that it cannot load, Spark gives only the name. */
  readonly #explain = (error: unknown): never => {
    const lines = String(error)
      .split('\n')
      .map((line) => line.trim());
    if (
      !lines.includes(this.options.driver) &&
      !lines.some((line) => line.includes('No suitable driver'))
    )
      throw error;
    throw queryFailure('Spark cannot reach the database', 'it has no JDBC driver for this URL', {
      remedies: ["Start the Spark server with the driver's jar in --jars and --driver-class-path."],
    });
  };

  /** Spark has no call for that, but runs `sessionInitStatement` before a query. */
  async execute(statements: readonly string[], signal?: AbortSignal): Promise<void> {
    const all = [this.options.sessionInitStatement, ...statements];
    const sessionInitStatement = all.filter(Boolean).join(';\n');
    // With a fetch size, Spark takes Postgres out of autocommit.
    const options = { sessionInitStatement, fetchsize: '0' };
    await this.#cluster.rows(this.relation('SELECT 1 AS one', options), signal);
  }
}
