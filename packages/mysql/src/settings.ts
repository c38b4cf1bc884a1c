// The session variables on which values depend. They are set for each task, and then put back.
import { execute, ownRows, withLock, type Connection } from './connection.js';

/** What each must be, given what it is. */
type Settings = Readonly<Record<string, (value: string) => string>>;

const STRICT = 'STRICT_ALL_TABLES';

/** For a user's statement, whose syntax stays that of the session. */
export const FOR_QUERIES: Settings = {
  // In a zone with summer time, one text may stand for two TIMESTAMPs.
  time_zone: () => '+00:00',
  sql_mode: (modes) =>
    [...new Set([...modes.split(','), STRICT])]
      .filter((mode) => !['', 'PAD_CHAR_TO_FULL_LENGTH', 'EMPTY_STRING_IS_NULL'].includes(mode))
      .join(),
  character_set_client: () => 'utf8mb4',
  character_set_results: () => 'utf8mb4',
  collation_connection: (name) => (name.startsWith('utf8mb4_') ? name : 'utf8mb4_unicode_ci'),
  // Either would cut a result short.
  sql_select_limit: () => '18446744073709551615',
  group_concat_max_len: () => '1073741824',
  // The server hangs up on a reader that takes longer than this over a batch.
  net_write_timeout: () => '31536000',
};

/** For rowsmith's own statements. */
export const FOR_LOADS: Settings = {
  ...FOR_QUERIES,
  // Otherwise an id of 0 would be replaced, and a table might get an engine without transactions.
  sql_mode: () => `NO_AUTO_VALUE_ON_ZERO,${STRICT},NO_ENGINE_SUBSTITUTION`,
  // Notes tell of rounding, and only a message's text names its row.
  sql_notes: () => '1',
  lc_messages: () => 'en_US',
};

/** For a connection that no one else will use. */
export function setSql(settings: Settings): string {
  return assignments(Object.entries(settings).map(([name, exact]) => [name, exact('')]));
}

/** The values are the server's own numbers and names, which hold no quote. */
function assignments(values: readonly (readonly [string, string | null])[]): string {
  const literal = (value: string | null): string =>
    value === null ? 'NULL' : /^\d+$/.test(value) ? value : `'${value}'`;
  return `SET ${values.map(([name, value]) => `${name} = ${literal(value)}`).join(', ')}`;
}

/** Gives a task the connection to itself, with these settings. */
export function withSettings<R>(
  connection: Connection,
  settings: Settings,
  task: (wanted: Promise<void>) => Promise<R>,
): Promise<R> {
  return withLock(connection, async (wanted) => {
    const names = Object.keys(settings);
    const show = `SELECT ${names.map((name) => `@@${name}`).join()} LIMIT 1`;
    const [shown] = await ownRows(execute(connection, show));
    const changes = names
      .map((name, at) => ({ name, old: shown[at], exact: settings[name](shown[at] ?? '') }))
      .filter(({ old, exact }) => old !== exact);
    if (changes.length === 0) return task(wanted);

    await execute(connection, assignments(changes.map(({ name, exact }) => [name, exact])));
    const { clientEncoding } = connection;
    connection.clientEncoding = 'utf8';
    try {
      return await task(wanted);
    } finally {
      connection.clientEncoding = clientEncoding;
      const restore = assignments(changes.map(({ name, old }) => [name, old]));
      // The task's outcome stands. No one may go on with the wrong settings.
      await execute(connection, restore).catch(() => connection.stream.destroy());
    }
  });
}
