import type { CopyStreamQuery } from 'pg-copy-streams';
import { isNumber, isTime, refusalAt, type TextRows } from '#sql';
import { send } from '../connection-lock.js';
import { queryError } from '../connection.js';
import { quoteIdentifier } from '../table.js';
import { serverErrorOf, type PgDestination } from './destination.js';

const SPECIAL = /[\\\t\n\r]/;
const ESCAPES: Readonly<Record<string, string>> = {
  '\\': '\\\\',
  '\t': '\\t',
  '\n': '\\n',
  '\r': '\\r',
};

/** One COPY of some fields. The server stores one group of rows while the next is encoded. */
export class Copy {
  readonly fields: readonly number[];
  rowCount = 0;
  readonly #isPlain: readonly boolean[];
  readonly #stream: CopyStreamQuery;
  readonly #ended: Promise<void>;
  #hasFailed = false;

  static async start(
    to: PgDestination,
    fields: readonly number[],
    firstRow: number,
  ): Promise<Copy> {
    const { default: streams } = await import('pg-copy-streams');
    const names = fields.map((at) => quoteIdentifier(to.columns[at].name));
    const stream = streams.from(`COPY ${to.table} (${names.join()}) FROM STDIN`);
    return new Copy(to, fields, firstRow, stream);
  }

  private constructor(
    to: PgDestination,
    fields: readonly number[],
    firstRow: number,
    stream: CopyStreamQuery,
  ) {
    this.fields = fields;
    const targets = fields.map((at) => to.core.target.fields[at].target);
    this.#isPlain = targets.map((one) => one.kind === 'boolean' || isTime(one) || isNumber(one));
    this.#stream = stream;
    this.#ended = new Promise((resolve, reject) => {
      stream.on('finish', resolve).on('error', (cause) => {
        this.#hasFailed = true;
        reject(located(to, cause, firstRow));
      });
    });
    this.#ended.catch(() => undefined);
    send(to.connection, stream);
  }

  async write(rows: TextRows): Promise<void> {
    // After an error the stream has no connection, and would throw from a callback.
    if (this.#hasFailed) return this.#ended;
    this.rowCount += rows.length;
    const text = copyText(rows, this.fields, this.#isPlain);
    await Promise.race([new Promise((resolve) => this.#stream.write(text, resolve)), this.#ended]);
  }

  end(): Promise<void> {
    if (!this.#hasFailed) this.#stream.end();
    return this.#ended;
  }
}

/** `isPlain` says which fields cannot need an escape. */
function copyText(rows: TextRows, fields: readonly number[], isPlain: readonly boolean[]): Buffer {
  const lines = rows.map((cells) => {
    let line = '';
    for (let at = 0; at < fields.length; at++) {
      const cell = cells[fields[at]];
      line += cell === null ? '\\N' : isPlain[at] || !SPECIAL.test(cell) ? cell : escaped(cell);
      line += at === fields.length - 1 ? '\n' : '\t';
    }
    return line;
  });
  // Line by line, since one character past Latin-1 would make all of a joined text slow to encode.
  const bytes = Buffer.allocUnsafe(3 * lines.reduce((sum, { length }) => sum + length, 0));
  return bytes.subarray(
    0,
    lines.reduce((end, line) => end + bytes.write(line, end), 0),
  );
}

function escaped(cell: string): string {
  return cell.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character]);
}

/** The context reads `COPY t, line 3, column id: "x"`, or the same in the server's language. */
function located(to: PgDestination, cause: unknown, firstRow: number): Error {
  const error = queryError(cause);
  const { where = '', column, code = '' } = serverErrorOf(error);
  const [, line = '', rest = ''] = /^COPY .*?, \p{L}+ (\d+)(?:, \p{L}+ (.*))?/mu.exec(where) ?? [];
  // A timeout or a shutdown is no row's fault.
  if (line === '' || code.startsWith('57')) return error;
  const field = to.columns.findIndex(({ name }) => name === column || rest.startsWith(`${name}:`));
  return refusalAt(to, error, firstRow + Number(line) - 1, field);
}
