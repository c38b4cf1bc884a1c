import type { DataType } from '#schema';
import type { Node } from '../plan/node.js';

/** Where the engines' SQL differs. */
export interface Dialect {
  quote(name: string): string;
  typeName(type: DataType): string;
  /** `position` counts from 1. */
  parameter(position: number, type: DataType): string;
  /** The SQL of a node that this engine has its own for, given that of its arguments. */
  expression(node: Node, args: readonly string[]): string | undefined;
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
