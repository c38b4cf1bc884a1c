import type { RowValue } from '#encoder';
import type { ArrayType, DataType, MapType } from '#schema';
import { BOOLEAN, call, condition, literal, structOf, type Node } from './node.js';

export function listOf(elementType: DataType): ArrayType {
  return { kind: 'array', elementType, containsNull: true };
}

export function entriesType({ keyType, valueType }: MapType): ArrayType {
  return listOf(
    structOf([
      ['key', keyType],
      ['value', valueType],
    ]),
  );
}

export function entriesOf(map: Node): Node {
  return call('entries', entriesType(map.type as MapType), map);
}

export function itemOf(list: Node, depth: number): Node {
  return { op: 'item', type: (list.type as ArrayType).elementType, depth, args: [] };
}

/** `depth` counts the lists that enclose this one, so that their items do not hide each other. */
export function each(list: Node, depth: number, convert: (item: Node) => Node): Node {
  const body = convert(itemOf(list, depth));
  return { op: 'each', type: listOf(body.type), depth, args: [list, body] };
}

/** `test` looks at `itemOf(list, depth)`. */
export function any(list: Node, depth: number, test: Node): Node {
  return { op: 'any', type: BOOLEAN, depth, args: [list, test] };
}

/** `result`, or null where `guard` is. */
export function unlessNull(guard: Node, result: Node): Node {
  const { type } = result;
  return call('if', type, condition('isNull', guard), literal(type, null), result);
}

/** A cell of any type. */
export function constant(type: DataType, cell: RowValue): Node {
  if (cell === null) return literal(type, null);
  if (type.kind === 'map') {
    const entries = [...(cell as ReadonlyMap<RowValue, RowValue>)];
    return call('fromEntries', type, constant(entriesType(type), entries));
  }
  if (type.kind !== 'array' && type.kind !== 'struct') return literal(type, cell);
  const args = (cell as readonly RowValue[]).map((part, at) =>
    constant(type.kind === 'array' ? type.elementType : type.fields[at].type, part),
  );
  return { op: type.kind, type, args };
}
