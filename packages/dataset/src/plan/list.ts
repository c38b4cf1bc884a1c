// An engine plans each parameter on its own, which takes seconds and gigabytes for 100,000 of them.
// So a long list travels as one: a JSON array of its items' texts, which the engine casts.
import type { RowValue } from '#encoder';
import type { DataType } from '#schema';
import { listOf } from './containers.js';
import { cast, condition, type Node } from './node.js';

/** Up to this many, each item is a parameter, which a Parquet reader can filter by. */
const MOST_PARAMETERS = 256;

type Item = string | Uint8Array | null;

/** The list of these nodes, each cast to `elementType`. */
export function arrayOf(elementType: DataType, nodes: readonly Node[]): Node {
  const type = listOf(elementType);
  const items = nodes.length > MOST_PARAMETERS ? nodes.map(itemOf) : undefined;
  return items?.every((item) => item !== undefined) && elementType.kind !== 'void'
    ? { op: 'list', type, items, args: [] }
    : { op: 'array', type, args: nodes.map((node) => cast(node, elementType)) };
}

/** Whether `node` is one of `members`, which are cast to its type. No literal among them is null. */
export function isAmong(node: Node, members: readonly Node[]): Node {
  const isPlain = (member: Node): boolean => itemOf(member) !== undefined;
  const oneByOne = (nodes: readonly Node[]): Node => ({
    ...condition('in'),
    args: [node, ...nodes.map((member) => cast(member, node.type))],
  });
  const list = arrayOf(node.type, members.filter(isPlain));
  if (list.op !== 'list') return oneByOne(members);
  const others = members.filter((member) => !isPlain(member));
  const test = condition('inList', node, list);
  return others.length > 0 ? condition('or', test, oneByOne(others)) : test;
}

/** Nothing, unless it is a literal that both engines, and a database, would read alike. */
function itemOf(node: Node): Item | undefined {
  if (node.op !== 'literal') return undefined;
  const cell = node.cell as Exclude<RowValue, object> | Uint8Array;
  if (cell === null || cell instanceof Uint8Array) return cell;
  if (Object.is(cell, -0)) return '-0.0';
  const text = String(node.type.kind === 'float' ? Math.fround(cell as number) : cell);
  const isTime = /^(date|timestamp)/.test(node.type.kind);
  return isTime && !/^(?!0000)\d{4}-/.test(text) ? undefined : text;
}
