import type { PgClient, Result } from '#postgres';
import type { Cluster } from './cluster.js';
import { readSource, select, type Relation } from './connect/index.js';

/** JDBC queries in Spark take no parameters. This form means the same whatever the server's settings. */
export function textLiteral(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}

/** A Postgres database, reached through Spark: this process may have no route to it. */
export class Jdbc implements PgClient {
  readonly #cluster: Cluster;
  readonly #options: Readonly<Record<string, string>>;

  constructor(cluster: Cluster, url: string) {
    const { host, pathname, username, password, searchParams } = new URL(url);
    const taken = (name: string, fallback: string): string => {
      const value = searchParams.get(name) ?? decodeURIComponent(fallback);
      searchParams.delete(name);
      return value;
    };
    const login = { user: taken('user', username), password: taken('password', password) };
    for (const secret of [login.password, searchParams.get('sslpassword')])
      if (secret) cluster.session.conceal(secret);
    // Without it, the driver would say that each value is a varchar.
    searchParams.set('stringtype', 'unspecified');
    this.#cluster = cluster;
    this.#options = {
      ...Object.fromEntries(Object.entries(login).filter(([, value]) => value !== '')),
      url: `jdbc:postgresql://${host}${pathname || '/'}?${searchParams.toString()}`,
      driver: 'org.postgresql.Driver',
    };
  }

  /** Spark adds no filters of its own, since it would compare text by Postgres's collation. */
  relation(query: string, options: Readonly<Record<string, string>> = {}): Relation {
    const dbtable = `(${query}) AS q`;
    return readSource({
      format: 'jdbc',
      options: { ...this.#options, dbtable, pushDownPredicate: 'false', ...options },
    });
  }

  /** The options that add rows to a table. */
  destination(table: string): Record<string, string> {
    return { ...this.#options, dbtable: table };
  }

  /** As much of `pg` as the lookups in the catalog need. */
  async query({
    text,
    values,
  }: {
    text: string;
    values: readonly (string | number)[];
  }): Promise<Result> {
    const query = text.replace(/\$(\d+)/g, (_, position: string) =>
      textLiteral(String(values[Number(position) - 1])),
    );
    return { command: 'SELECT', fields: [], rows: await this.textRows(query) };
  }

  async textRows(query: string): Promise<Result['rows']> {
    const relation = select(this.relation(`SELECT to_json(r)::text AS row FROM (${query}) AS r`), [
      'row',
    ]);
    const rows = await this.#cluster.rows<string>(relation);
    const textOf = (cell: string | number | null): string | null =>
      cell === null ? null : String(cell);
    return rows.map(([json]) =>
      Object.values(JSON.parse(json) as Record<string, string | number | null>).map(textOf),
    );
  }

  /** Runs statements as one transaction. Spark has no call for that, but runs these before a query. */
  async execute(statements: readonly string[], signal?: AbortSignal): Promise<void> {
    await this.#cluster.rows(
      this.relation('SELECT 1 AS one', { sessionInitStatement: statements.join(';\n') }),
      signal,
    );
  }
}
