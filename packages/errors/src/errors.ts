import { formatIssue, oneIssue, type Issue, type IssueCode, type Path } from './issue.js';

/** A message shows this many issues; `issues` holds them all. */
const ISSUES_SHOWN = 100;

export interface Details {
  /** Lines that follow the issues and say what to do about them. */
  readonly remedies?: readonly string[];
  readonly cause?: unknown;
}

export interface ValueLocation {
  /** The row's index in its source, from 0. */
  readonly row?: number | undefined;
  readonly file?: string | undefined;
  /** The line in `file`, from 1. */
  readonly line?: number | undefined;
}

// From the global registry, so that two installed copies of rowsmith know each other's errors.
const KINDS = Symbol.for('rowsmith.error.kinds');

function kindsOf(value: unknown): readonly string[] {
  return (Reflect.get(Object(value) as object, KINDS) as string[] | undefined) ?? [];
}

/** Makes `instanceof` hold for this class of any installed copy. Users' subclasses are as usual. */
export function shareAcrossCopies(type: { readonly prototype: object }, name: string): void {
  Object.defineProperty(type.prototype, KINDS, { value: [...kindsOf(type.prototype), name] });
  Object.defineProperty(type, Symbol.hasInstance, {
    value(this: unknown, value: unknown): boolean {
      if (this !== type) return Function.prototype[Symbol.hasInstance].call(this, value);
      return kindsOf(value).includes(name);
    },
  });
}

/** The base of every error that rowsmith throws on purpose. */
export class RowsmithError extends Error {
  static {
    shareAcrossCopies(this, 'RowsmithError');
  }

  override name = 'RowsmithError';
  readonly issues: readonly Issue[];

  constructor(summary: string, issues: readonly Issue[], details: Details = {}) {
    const lines = issues.slice(0, ISSUES_SHOWN).map((issue) => `  ${formatIssue(issue)}`);
    if (issues.length > ISSUES_SHOWN) lines.push(`  and ${issues.length - ISSUES_SHOWN} more`);
    super(
      [summary, ...lines, ...(details.remedies ?? [])].join('\n'),
      details.cause === undefined ? undefined : { cause: details.cause },
    );
    this.issues = issues;
  }
}

/** A source does not fit a type, which is known without reading a row. */
export class SchemaError extends RowsmithError {
  static {
    shareAcrossCopies(this, 'SchemaError');
  }

  override name = 'SchemaError';
  /** The file whose columns do not fit, if the source is one. */
  declare readonly file?: string;
}

/** One value does not fit its type. */
export class ValueError extends RowsmithError implements ValueLocation {
  static {
    shareAcrossCopies(this, 'ValueError');
  }

  override name = 'ValueError';
  readonly row: number | undefined;
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(summary: string, issues: readonly Issue[], details: Details & ValueLocation = {}) {
    super(summary, issues, details);
    this.row = details.row;
    this.file = details.file;
    this.line = details.line;
  }
}

/** Bytes or text are broken, or past a limit. */
export class FormatError extends RowsmithError {
  static {
    shareAcrossCopies(this, 'FormatError');
  }

  override name = 'FormatError';
  readonly file: string | undefined;
  readonly line: number | undefined;

  constructor(summary: string, issues: readonly Issue[], details: Details & ValueLocation = {}) {
    super(summary, issues, details);
    this.file = details.file;
    this.line = details.line;
  }
}

/** A `FormatError` with one issue: a broken input cannot be read on to find a second. */
export function formatError(
  summary: string,
  code: IssueCode,
  message: string,
  path: Path = [],
): FormatError {
  return new FormatError(summary, [{ code, path, message }]);
}

/** A write that is refused because of what is at its path. */
export function writeConflict(path: string, message: string, ...remedies: string[]): RowsmithError {
  return new RowsmithError(`${path} is left as it is`, oneIssue('conflict', message), { remedies });
}
