import { relative, sep } from 'node:path';
import type { ts } from 'ts-morph';
import { RowsmithError, shareAcrossCopies, type Issue } from '#errors';

/** Something in the user's source that keeps an encoder from being built. */
export interface Problem extends Issue {
  readonly file: string;
  /** From 1, as `column` is. */
  readonly line: number;
  readonly column: number;
  readonly remedy: string;
}

export type SourceLocation = Pick<Problem, 'file' | 'line' | 'column'>;

/** Replaces the text from `start` up to `end`, as offsets into a source file. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** A remedy as edits of one file. */
export interface Fix {
  readonly title: string;
  readonly file: ts.SourceFile;
  readonly edits: readonly Edit[];
}

export interface Remedy {
  readonly remedy: string;
  /** Computed on demand: only an editor asks, and some are tried out before they are offered. */
  readonly fixes?: (() => Fix[]) | undefined;
}

/** What is wrong and what to do about it, before it is known where. */
export interface Complaint extends Remedy {
  readonly message: string;
}

/** A problem, with what only an editor needs. `tidyProblems` drops that. */
export interface Diagnostic extends Problem, Remedy {
  /** The declarations that lead from the `@encoder` type to the problem, the outermost first. */
  readonly via?: readonly ts.Node[];
  readonly isSyntax?: boolean;
}

/** Every problem of one run. Its message gives each as a compiler would. */
export class BuildError extends RowsmithError {
  static {
    shareAcrossCopies(this, 'BuildError');
  }

  override name = 'BuildError';
  declare readonly issues: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    super('', problems);
    this.message = problems.map((problem) => formatProblem(problem)).join('\n\n');
  }
}

/** A file, a type or a tsconfig that the caller named is not there, or cannot be used. */
export class ProjectError extends RowsmithError {
  override name = 'ProjectError';

  constructor(message: string) {
    super(message, []);
  }
}

export function locateOffset(file: ts.SourceFile, position: number): SourceLocation {
  const { line, character } = file.getLineAndCharacterOfPosition(position);
  return { file: file.fileName, line: line + 1, column: character + 1 };
}

export function locateNode(node: ts.Node): SourceLocation {
  return locateOffset(node.getSourceFile(), node.getStart());
}

export function problemAt(
  location: SourceLocation,
  complaint: Complaint,
  path: Issue['path'] = [],
): Diagnostic {
  return { ...location, code: 'unsupported_type', path, ...complaint };
}

/** In the order of the source, and each only once. */
export function tidyProblems(problems: readonly Problem[]): Problem[] {
  const unique = new Map(problems.map((problem) => [formatProblem(problem), problem]));
  return [...unique.values()]
    .map(({ file, line, column, code, path, message, remedy }) => ({
      file,
      line,
      column,
      code,
      path,
      message,
      remedy,
    }))
    .sort((a, b) => compareText(a.file, b.file) || a.line - b.line || a.column - b.column);
}

/** By code unit, so that the order is the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

export function displayPath(file: string): string {
  return relative(process.cwd(), file).replaceAll(sep, '/');
}

export function formatProblem(
  { file, line, column, message, remedy }: Problem,
  level: 'error' | 'warning' = 'error',
): string {
  return `${displayPath(file)}:${line}:${column} - ${level}: ${message}\n${remedy.replace(/^/gm, '  ')}`;
}
