import { checkPlainFolder, parseFileName } from '#files';
import { ancestorOf, segmentsOf } from '#store';
import type { Cluster } from './cluster.js';
import { select } from './connect/index.js';
import { binaryFiles, exactPaths, unlessMissing, type FilePart } from './listing.js';

/** Spark's listings hide a table's log, but a glob can name it. */
const LOGS = ['_delta_log', '.hoodie', 'metadata/*.metadata.json*'];
const IN_LOG = /^(.*?)\/(?:(_delta_log|\.hoodie)\/|metadata\/([^/]+)$)/;

/** Refuses a folder that is a Delta, Hudi or Iceberg table, holds the data of one, or has `parts` in one. */
export async function checkOutsideTables(
  cluster: Cluster,
  folder: string,
  parts: readonly FilePart[] = [],
): Promise<void> {
  const names = segmentsOf(folder);
  // A write to `t/new.csv` makes a folder, which would be data of `t`.
  let top = names.length - (parseFileName(folder).format ? 1 : 0);
  while (top > 0 && names[top - 1].includes('=')) top--;
  if (names[top - 1] === 'data') top--;

  const candidates = new Set(['']);
  for (const folders of [names, ...parts.map(({ file }) => segmentsOf(file).slice(0, -1))]) {
    for (let end = top + 1; end <= folders.length; end++)
      if (!folders[end - 1].includes('=')) candidates.add(`${folders.slice(top, end).join('/')}/`);
  }
  // Hadoop drops the escapes between braces, so any one character stands for a special one.
  const escaped = (below: string): string => below.replace(/[*[\]{},\\]/g, '?');
  const globs = [...candidates].flatMap((below) => LOGS.map((log) => escaped(below) + log));
  const [base] = exactPaths([{ file: ancestorOf(folder, top) }]);
  const logs = select(binaryFiles([`${base}/{${globs.join()}}`]), ['path']);
  for (const [file] of (await unlessMissing(cluster.rows<string>(logs))) ?? []) {
    const [, table = folder, ...logNames] = IN_LOG.exec(file) ?? [];
    checkPlainFolder(table, logNames.filter(Boolean));
  }
}
