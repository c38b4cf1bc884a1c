// Delta, Iceberg and Hudi keep deleted and outdated files beside the live ones. Only their logs
// tell which are which, and a file that is added without the log is ignored, and later removed.
import { FormatError } from '#errors';
import { platform } from '#platform';
import { namesIn, tablesAbove, unlessDenied, type Store } from '#store';

const LOGS: readonly (readonly [format: string, name: RegExp])[] = [
  ['a Delta', /^_delta_log$/],
  ['a Hudi', /^\.hoodie$/],
  ['an Iceberg', /^(v\d+|\d+-[-\da-f]{36})(\.gz)?\.metadata\.json(\.gz)?$/],
];

/** Refuses a folder that has one of these logs. `names` are those in it, and in its `metadata`. */
export function checkPlainFolder(folder: string, names: readonly string[]): void {
  const format = LOGS.find(([, log]) => names.some((name) => log.test(name)))?.[0];
  if (format === undefined) return;
  const message = 'only its log says which of its files count, and rowsmith does not read that';
  throw new FormatError(
    `${folder} is ${format} table`,
    [{ code: 'unsupported_type', path: [], message }],
    {
      file: folder,
      remedies: ["Use an engine that knows the format, such as Spark's `db.table`."],
    },
  );
}

/** Refuses a folder that is such a table, or one of its folders of data. */
export async function checkOutsideTables(store: Store, folders: Iterable<string>): Promise<void> {
  const candidates = [...folders].flatMap((named) => {
    const folder = store.absolute(named);
    const chain = [folder, ...tablesAbove(folder)];
    const top = chain[chain.length - 1];
    return platform.basename(top) === 'data' ? [...chain, platform.dirname(top)] : chain;
  });
  await Promise.all([...new Set(candidates)].map((folder) => checkFolder(store, folder)));
}

async function checkFolder(store: Store, folder: string): Promise<void> {
  const [delta, hudi, metadata] = await Promise.all(
    ['_delta_log', '.hoodie', 'metadata'].map((name) =>
      unlessDenied(store.stat(`${folder}/${name}/`)),
    ),
  );
  const logs = metadata?.kind === 'folder' ? await namesIn(store, metadata.path) : [];
  checkPlainFolder(folder, delta ? ['_delta_log'] : hudi ? ['.hoodie'] : logs);
}
