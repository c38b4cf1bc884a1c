import type ts from 'typescript';

/** One move from a value to a value inside it. Awaiting is no move. */
export type Step =
  /** To what a function returns. */
  | { readonly kind: 'result' }
  /** To a value of a map or record, under `key` if that is known. */
  | { readonly kind: 'entry'; readonly key?: string | undefined }
  /** To a declared property, or a position in a tuple. */
  | { readonly kind: 'field'; readonly key: string }
  /** To what any other container holds, as its type argument number `slot`. */
  | { readonly kind: 'item'; readonly slot: number; readonly container?: ts.Symbol | undefined };

/** A type that is found inside another, and the way to it. */
export type Part = readonly [steps: readonly Step[], type: ts.Type];

export const RESULT = { kind: 'result' } as const;
export const ENTRY = { kind: 'entry' } as const;
export const ITEM = { kind: 'item', slot: 0 } as const;

export function field(key: string | number): Step {
  return { kind: 'field', key: String(key) };
}

/** Where a map's values are when it is iterated over. */
export const IN_PAIRS = [ITEM, field(1)];

export function startsWith(path: readonly Step[], prefix: readonly Step[]): boolean {
  return prefix.length <= path.length && prefix.every((step, index) => meets(step, path[index]));
}

/** Whether the two go through the same containers: a `Left` and a `Right` hold theirs alike. */
export function isSameCase(path: readonly Step[], prefix: readonly Step[]): boolean {
  const containerOf = (step: Step): unknown => step.kind === 'item' && step.container;
  return prefix.every((step, index) => containerOf(step) === containerOf(path[index]));
}

function meets(a: Step, b: Step): boolean {
  if (a.kind === 'field' && b.kind === 'field') return a.key === b.key;
  if (a.kind === 'item' && b.kind === 'item') return a.slot === b.slot;
  return a.kind === b.kind;
}
