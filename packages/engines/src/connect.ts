import { Session, copyOptions } from '#dataset';
import { describeValue } from '#errors';
import { checkOptions } from '#schema';
import { parseLocation } from '#store';
import { Database } from './database.js';

export interface ConnectOptions {
  /**
   * The files that export the functions of `map` and the other steps, and the encoders of classes and
   * codecs. Spark's executors run them. DuckDB runs in this process, and has no need of them.
   */
  readonly modules?: readonly (string | URL)[] | undefined;
  /** Spark's session settings, or DuckDB's. */
  readonly config?: Readonly<Record<string, string | number | boolean>> | undefined;
}

/** Opens DuckDB in this process, in memory or on a file; or with an `sc://` URL, a Spark session. */
export async function connect(
  target = ':memory:',
  options: ConnectOptions = {},
): Promise<Database> {
  if (typeof target !== 'string') {
    throw new TypeError(`expected a file's name or an sc:// URL, got ${describeValue(target)}`);
  }
  checkOptions(options, { modules: 'array', config: 'object' });
  const { modules = [] } = copyOptions(options);
  const config = { ...options.config };
  if (/^sc:/i.test(target)) {
    const { openSpark } = await import('#spark');
    return new Database(new Session(await openSpark(target, modules, config)));
  }
  const { prefix } = parseLocation(target);
  if (prefix) throw new TypeError(`connect takes a DuckDB file or an sc:// URL, not "${prefix}"`);
  const { openDuckDb } = await import('#duckdb');
  return new Database(new Session(await openDuckDb(target, config)));
}
