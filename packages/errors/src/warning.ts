export type WarningCode =
  // The text has no byte order mark, and is not UTF-8.
  | 'encoding'
  // The separator, which line is the header, or which column has which name, was guessed.
  | 'separator'
  | 'skipped_lines'
  | 'header'
  | 'row_names'
  | 'one_column'
  | 'column_order'
  // A blank row that was skipped may be a row of nulls.
  | 'blank_row'
  // A quoted cell holds what may be several rows.
  | 'stray_quote'
  // A column's inferred type may not be the one that was meant.
  | 'stray_value'
  | 'mixed_spelling'
  | 'decimal_comma'
  // A number that is spelt as null is kept, since it is in quotes or padded.
  | 'quoted_null'
  // Rows are written into a partition that they do not belong in.
  | 'wrong_partition'
  // A JSON document that is read as one row may hold the rows.
  | 'records'
  // An option has no effect on this file.
  | 'ignored_option';

/** A guess that a read made. The message names the option that settles it. */
export interface Warning {
  readonly code: WarningCode;
  readonly message: string;
  /** Absent for bytes and streams. */
  readonly file: string | undefined;
  /** From 1. */
  readonly line: number | undefined;
}

/** Reports a warning about a file that is already known. */
export type Warn = (code: WarningCode, message: string, line?: number) => void;
