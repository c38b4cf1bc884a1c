import { formatNamed, FORMATS, type Format } from '#formats';

/** How the name starts by which a stream marks its output folder. */
export const STREAM_MARK = '_rowsmith';

/** What a file's name says of it. */
export interface FileName {
  readonly format: Format | undefined;
  readonly extension: string;
  readonly isGzip: boolean;
}

export function parseFileName(name = ''): FileName {
  const [, extension = '', gzip = ''] =
    /(?:\.(?!gz[/\\]*$)(\w+))?(\.gz)?[/\\]*$/.exec(name.toLowerCase()) ?? [];
  const format = FORMATS.find(({ extensions }) => extensions.includes(extension));
  return { format, extension, isGzip: gzip !== '' };
}

/** The same for two formats whose parts may share a folder. */
export function partFormatOf({ name, variantOf = name }: Format): string {
  return variantOf;
}

/** As in Spark: `_SUCCESS`, `.crc` and Hadoop's half-copied files are no data, but `_year=2024` is. */
export function isHidden(name: string): boolean {
  if (name.endsWith('._COPYING_')) return true;
  return name.startsWith('.') || (name.startsWith('_') && !name.includes('='));
}

/** Whether a relative path, or a glob, leads through a hidden name. */
export function hasHiddenName(path: string): boolean {
  return path.split('/').some((name) => name !== '.' && isHidden(name));
}

/** As far as the options and the name tell, without a look at the file. */
export function formatOfFile(
  file: string,
  { format }: { readonly format?: Format['name'] | undefined },
): Format | undefined {
  return format ? formatNamed(format) : parseFileName(file).format;
}
