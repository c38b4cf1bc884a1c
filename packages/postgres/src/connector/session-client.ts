import type { SqlSession, TextRows } from '#sql';
import type { PgClient, Result } from '../connection.js';

/** This form means the same whatever the server's settings. */
export function textLiteral(text: string): string {
  return `E'${text.replace(/['\\]/g, '$&$&')}'`;
}

/** As much of `pg` as the lookups in the catalog need, through a session that may be Spark's. */
export class SessionClient implements PgClient {
  readonly #session: SqlSession;

  constructor(session: SqlSession) {
    this.#session = session;
  }

  async query({ text, values }: { text: string; values: unknown[] }): Promise<Result> {
    const query = text.replace(/\$(\d+)/g, (_, position: string) =>
      textLiteral(String(values[Number(position) - 1])),
    );
    return { command: 'SELECT', fields: [], rows: await this.rows(query) };
  }

  async rows(query: string): Promise<TextRows> {
    const rows = await this.#session.rows(`SELECT to_json(r)::text AS row FROM (${query}) AS r`);
    return rows.map(([json]) =>
      Object.values(JSON.parse(String(json)) as Record<string, string | number | null>).map(
        (cell) => (cell === null ? null : String(cell)),
      ),
    );
  }
}
