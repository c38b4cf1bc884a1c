import type { DataType } from '#schema';
import type { Node } from '../plan/node.js';

/** Where the engines' SQL differs. */
export interface Dialect {
  /** Which of a function's spellings it takes. */
  readonly name: 'duckdb' | 'spark';
  quote(name: string): string;
  typeName(type: DataType): string;
  /** `position` counts from 1. */
  parameter(position: number, type: DataType): string;
  /** A value that is so plain that it can be written out. The engine plans faster without parameters. */
  inline?(value: Extract<Node, { op: 'literal' }>): string | undefined;
  /** The SQL of a node that this engine has its own for, given that of its arguments. */
  expression(node: Node, args: readonly string[]): string | undefined;
  /** Computes `values` once for `body`, which sees them as `bound.v0`, `bound.v1` and so on. */
  bind(values: readonly string[], body: string): string;
  /** The function that makes a row of each item of an array. */
  readonly explode: string;
  /** Bytes, as an item of the JSON text that stands for a `list`. */
  bytesText(bytes: Buffer): string;
  /** What goes before SEMI JOIN and ANTI JOIN. */
  readonly semiPrefix: string;
  /** Puts the rows that share a key next to each other. */
  readonly clusterClause: string;
  /** Matches the marker of a parameter, as `parameter` writes it. */
  readonly marker: RegExp;
  /** What makes a text column compare by its bytes, whatever its table says. */
  readonly byBytes: string;
  /** Matches each quoted text, quoted name and comment. */
  readonly inertText: RegExp;
}

export function itemName(depth: number): string {
  return `item${depth}`;
}
