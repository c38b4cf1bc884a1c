import { ARROW } from './arrow/format.js';
import { AVRO } from './avro/format.js';
import { CSV } from './csv/format.js';
import type { FileFormat } from './format.js';
import { JSON_ARRAY, JSON_LINES } from './json/format.js';
import { PARQUET } from './parquet/format.js';

const TABLE = [CSV, JSON_ARRAY, JSON_LINES, PARQUET, ARROW, AVRO] as const;

export type FormatName = (typeof TABLE)[number]['name'];

export type Format = FileFormat<FormatName>;

export const FORMATS: readonly Format[] = TABLE;

export const FORMAT_NAMES = FORMATS.map(({ name }) => name);

export function formatNamed(name: FormatName): Format {
  return FORMATS[FORMAT_NAMES.indexOf(name)];
}
