// The options of `readRows` and `writeRows` that formats heed.
import type { Warn } from '#errors';

export interface CsvOptions {
  /** CSV's separator. When reading, it is found in the file by default. */
  readonly sep?: string | undefined;
}

/** The options for reading that would give other values if a format passed over them. */
export type ValueOption = 'cells' | 'trim' | 'nullValue' | 'skipLines' | 'records';

export interface FormatReadOptions extends CsvOptions {
  /** What CSV has for null, in one or several spellings. An empty cell without quotes is always null. */
  readonly nullValue?: string | readonly string[] | undefined;
  /** Drops the white space around each cell of CSV. What is in quotes keeps its own. */
  readonly trim?: boolean | undefined;
  /** By property: turns the text of a cell that is not null into the text to read, or into null. */
  readonly cells?:
    Readonly<Record<string, ((text: string) => string | null) | undefined>> | undefined;
  /** The keys that lead to the array of rows in a JSON document, such as `data.items`. */
  readonly records?: string | undefined;
  /** What a row that does not fit does: stop the read, go missing, or keep its good cells. */
  readonly mode?: 'failfast' | 'dropmalformed' | 'permissive' | undefined;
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
  /** Such a pattern; or `epochSeconds` or `epochMillis`, for a count since 1970. */
  readonly timestampFormat?: string | undefined;
  /** The zone of the times that do not say theirs. By default it is UTC. */
  readonly timeZone?: string | undefined;
  readonly decimalSeparator?: '.' | ',' | undefined;
  readonly warn?: Warn | undefined;
}

export interface FormatWriteOptions extends CsvOptions {
  /** What CSV gets for null. By default it is an empty cell. */
  readonly nullValue?: string | undefined;
  /** Whether CSV gets a header, as by default it does. */
  readonly header?: boolean | undefined;
  /** CSV for Excel: with a byte order mark and CRLF, and with `'` before each formula. */
  readonly spreadsheet?: boolean | undefined;
  /** The most rows in a row group of Parquet. */
  readonly rowGroupSize?: number | undefined;
  /** Called for each cell that a spreadsheet would run, and that is written as it is. */
  readonly onFormula?: (() => void) | undefined;
}
