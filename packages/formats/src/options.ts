// The options of `readRows` and `writeRows` that formats heed.
import type { Warn } from '#errors';

export interface CsvOptions {
  /** CSV's separator. When reading, it is found in the file by default. */
  readonly sep?: string | undefined;
  /** What CSV has for null. An empty cell without quotes is always read as null. */
  readonly nullValue?: string | undefined;
}

export interface FormatReadOptions extends CsvOptions {
  /** For CSV without a header: the names of its columns, or `false` to go by the fields' order. */
  readonly header?: boolean | readonly string[] | undefined;
  /** How many lines stand above the CSV. When it is set, no further line is taken for a title. */
  readonly skipLines?: number | undefined;
  /** A line of CSV that starts with this is skipped. */
  readonly comment?: string | undefined;
  /** With `false`, a quote in CSV is a character like any other. */
  readonly quote?: boolean | undefined;
  /** Whether a column that no field reads is a mismatch. By default it is ignored. */
  readonly unused?: 'ignore' | 'error' | undefined;
  /** What stands before a quote inside quotes. Spark writes a backslash. */
  readonly escape?: string | undefined;
  /** A pattern in Spark's letters, such as `dd/MM/yyyy`. */
  readonly dateFormat?: string | undefined;
  readonly timestampFormat?: string | undefined;
  /** The zone of the times that do not say theirs. By default it is UTC. */
  readonly timeZone?: string | undefined;
  readonly decimalSeparator?: '.' | ',' | undefined;
  readonly warn?: Warn | undefined;
}

export interface FormatWriteOptions extends CsvOptions {
  /** Whether CSV gets a header, as by default it does. */
  readonly header?: boolean | undefined;
  /** CSV for Excel: with a byte order mark and CRLF, and with `'` before each formula. */
  readonly spreadsheet?: boolean | undefined;
  /** The most rows in a row group of Parquet. */
  readonly rowGroupSize?: number | undefined;
  /** Called for each cell that a spreadsheet would run, and that is written as it is. */
  readonly onFormula?: (() => void) | undefined;
}
