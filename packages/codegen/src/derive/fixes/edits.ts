// Edits of source text, which keep to the file's indentation and line ends.
import { ts } from 'ts-morph';
import type { Edit } from '../../problem.js';

export function insertAt(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

export function replace(node: ts.Node, text: string): Edit {
  return { start: node.getStart(), end: node.end, text };
}

export function newlineOf({ text }: ts.SourceFile): string {
  return text.includes('\r\n') ? '\r\n' : '\n';
}

/** The text of a line, up to `at`. */
export function lineBefore({ text }: ts.SourceFile, at: number): string {
  return text.slice(at === 0 ? 0 : text.lastIndexOf('\n', at - 1) + 1, at);
}

/** A line end, and the indentation of the line that `at` is on. */
export function breakAt(file: ts.SourceFile, at: number): string {
  return newlineOf(file) + lineBefore(file, at).replace(/\S.*/s, '');
}

/** Adds a tag to a declaration's doc comment, or gives it one. */
export function addTag(node: ts.Node, tag: string): Edit {
  const file = node.getSourceFile();
  const doc = ts
    .getLeadingCommentRanges(file.text, node.pos)
    ?.findLast(({ pos, end }) => file.text.startsWith('/**', pos) && end - pos > '/**/'.length);
  if (doc) {
    const body = file.text.slice(doc.pos + '/**'.length, doc.end).replace(/\s*\*+\/$/, '');
    const end = doc.pos + '/**'.length + body.length;
    const isTall = file.text.slice(end, doc.end).includes('\n');
    return insertAt(end, isTall ? `${breakAt(file, doc.end)}* ${tag}` : ` ${tag}`);
  }

  const start = node.getStart();
  const before = lineBefore(file, start);
  const lineBreak = breakAt(file, start);
  if (before.trim() === '') return insertAt(start, `/** ${tag} */${lineBreak}`);
  if (ts.isParameter(node)) return insertAt(start, `/** ${tag} */ `);
  // A comment that follows other code on its line documents nothing.
  const spaces = before.length - before.trimEnd().length;
  return { start: start - spaces, end: start, text: `${lineBreak}  /** ${tag} */${lineBreak}  ` };
}
