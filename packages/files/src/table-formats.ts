// Delta, Iceberg and Hudi keep deleted and outdated files beside the live ones. Only their logs
// tell which are which, and a file that is added without the log is ignored, and later removed.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { FormatError } from '#errors';
import { tablesAbove } from './paths.js';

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

/** Refuses a local folder that is such a table, or one of its folders of data. */
export function checkOutsideTables(folder: string): void {
  const folders = [resolve(folder), ...tablesAbove(folder)];
  const top = folders[folders.length - 1];
  for (const one of basename(top) === 'data' ? [...folders, dirname(top)] : folders) {
    const metadata = join(one, 'metadata');
    checkPlainFolder(one, [
      ...['_delta_log', '.hoodie'].filter((name) => existsSync(join(one, name))),
      ...(existsSync(metadata) && statSync(metadata).isDirectory() ? readdirSync(metadata) : []),
    ]);
  }
}
