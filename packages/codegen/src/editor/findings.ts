// Puts what the generator found where an editor shows it, in one file.
import { dirname, posix } from 'node:path';
import { ts } from 'ts-morph';
import type { Root } from '../derive/model.js';
import type { Diagnostic, Edit } from '../problem.js';

/** Something to underline, between two offsets of the file's text. */
export interface Finding {
  readonly kind: 'problem' | 'warning' | 'stale';
  readonly start: number;
  readonly end: number;
  readonly message: string;
  readonly remedy: string;
  readonly fixes: readonly { readonly title: string; readonly edits: readonly Edit[] }[];
}

export type Span = Pick<Finding, 'start' | 'end'>;

export const FILE_START: Span = { start: 0, end: 0 };

/**
 * A diagnostic of another file is shown on the last of this file's declarations that leads to it,
 * or else at `fallback`, and says where it is.
 */
export function findingOf(
  diagnostic: Diagnostic,
  kind: Finding['kind'],
  file: ts.SourceFile,
  fallback: Span,
): Finding {
  const { line, column, message, remedy, via } = diagnostic;
  const fixes = (diagnostic.fixes?.() ?? [])
    .filter((fix) => fix.file === file)
    .map(({ title, edits }) => ({ title, edits }));
  if (diagnostic.file === file.fileName) {
    const span = tokenAt(file, file.getPositionOfLineAndCharacter(line - 1, column - 1));
    return { kind, ...span, message, remedy, fixes };
  }
  const nearest = via?.findLast((node) => node.getSourceFile() === file);
  const place = `${pathFrom(file.fileName, diagnostic.file)}:${line}:${column}`;
  return {
    kind,
    ...(nearest ? spanOf(nearest) : fallback),
    message: `${place}: ${message}`,
    remedy,
    fixes,
  };
}

export function staleFinding(span: Span, message: string): Finding {
  return { kind: 'stale', ...span, message, remedy: 'Run `npx rowsmith generate`.', fixes: [] };
}

/** A declaration is underlined at its name. */
export function spanOf(node: ts.Node): Span {
  const name = ts.getNameOfDeclaration(node as ts.Declaration) ?? node;
  return { start: name.getStart(), end: name.end };
}

/** Where a report goes that has no place of its own in the file. */
export function firstEncoderSpan(roots: readonly Root[], file: ts.SourceFile): Span {
  const root = roots.find(({ declaration }) => declaration.getSourceFile() === file);
  return root ? spanOf(root.declaration) : FILE_START;
}

/** Relative to the file that is shown, since an editor's working folder could be any. */
export function pathFrom(file: string, other: string): string {
  return posix.relative(dirname(file), other);
}

/** The name or the tag that starts at an offset. */
function tokenAt(file: ts.SourceFile, start: number): Span {
  const innermost = (node: ts.Node): ts.Node | undefined => {
    if (node.end <= start || node.getStart() > start) return undefined;
    return ts.forEachChild(node, innermost) ?? (node.getStart() === start ? node : undefined);
  };
  const word = /^@?\w*/.exec(file.text.slice(start))?.[0] ?? '';
  return { start, end: ts.forEachChild(file, innermost)?.end ?? start + word.length };
}
