import type { Format } from './options.js';

const EXTENSIONS = new Map<string, Format>([
  ['csv', 'csv'],
  ['tsv', 'csv'],
  ['tab', 'csv'],
  ['json', 'json'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['parquet', 'parquet'],
  ['arrow', 'arrow'],
  ['arrows', 'arrow'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
]);

/** How the name starts by which a stream marks its output folder. */
export const STREAM_MARK = '_rowsmith';

/** A folder has this, and a part's name, while an append moves parts of that name into it. */
export const PENDING_MARK = '_pending-';

const MARK_OF_A_PART = new RegExp(`^${PENDING_MARK}part-\\d+-[-\\da-f]{36}\\.`);

/** Given the names in a table's folder, the names of the parts that do not count yet. */
export function pendingNames(names: readonly string[]): string[] {
  return names.flatMap((name) =>
    MARK_OF_A_PART.test(name) ? name.slice(PENDING_MARK.length) : [],
  );
}

/** What a file's name says of it. */
export interface Naming {
  readonly format: Format | undefined;
  readonly extension: string;
  readonly isGzip: boolean;
  readonly sep: string;
}

export function namingOf(name = ''): Naming {
  const [, extension = '', gzip = ''] =
    /(?:\.(?!gz[/\\]*$)(\w+))?(\.gz)?[/\\]*$/.exec(name.toLowerCase()) ?? [];
  const sep = extension === 'tsv' || extension === 'tab' ? '\t' : ',';
  return { format: EXTENSIONS.get(extension), extension, isGzip: gzip !== '', sep };
}

/** As in Spark: `_SUCCESS`, `.crc` and Hadoop's half-copied files are no data, but `_year=2024` is. */
export function isHidden(name: string): boolean {
  if (name.endsWith('._COPYING_')) return true;
  return name.startsWith('.') || (name.startsWith('_') && !name.includes('='));
}
