// Lines of text in a folder that only Spark can reach. Each is a file of its own, since adding one
// is atomic. To overwrite the folder is not.
import type { Cluster } from '../cluster.js';
import { select, sql, write } from '../connect/index.js';
import { binaryFiles, exactPaths, unlessMissing } from '../listing.js';

export function writeLine(
  cluster: Cluster,
  path: string,
  value: string,
  mode: 'append' | 'overwrite' = 'append',
): Promise<void> {
  const line = sql('SELECT :line AS value', { line: { type: { kind: 'string' }, value } });
  return cluster.session.command(write(line, { format: 'text', path, mode }));
}

/** In no order. `below` is a glob of the folders to look in. */
export async function linesIn(cluster: Cluster, folder: string, below = ''): Promise<string[]> {
  const files = binaryFiles([exactPaths([{ file: folder }])[0] + below]);
  const rows = await unlessMissing(
    cluster.rows<string>(select(files, ['CAST(content AS STRING)'])),
  );
  return (rows ?? []).flatMap(([text]) => (text === '' ? [] : [text.trimEnd()]));
}
