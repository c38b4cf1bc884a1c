import type ts from 'typescript';

export interface Edit {
  readonly range: [start: number, end: number];
  readonly text: string;
}

export function replace(node: ts.Node, text: string): Edit {
  return { range: [node.getStart(), node.end], text };
}

export function insert(position: number, text: string): Edit {
  return { range: [position, position], text };
}

export function surround(node: ts.Node, before: string, after: string): Edit[] {
  return [insert(node.getStart(), before), insert(node.end, after)];
}

export interface Suggestion {
  /** What the code will call. */
  readonly remedy: string;
  readonly edits: readonly Edit[];
}
