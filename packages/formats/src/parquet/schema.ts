import type { TimeUnit } from '#encoder';
import type { Path } from '#errors';
import { MAX_DEPTH, TOO_DEEP, type DataType, type StructField } from '#schema';
import type { SchemaElement } from '../hyparquet.js';
import { badParquet } from './errors.js';
import type { Calendar, Rebase } from './calendar.js';
import { declaredType, type Declared } from './declared.js';
import { sparkTypeOf } from './logical.js';

/** A part of a file's schema. A value there is not null if its definition level reaches `def`. */
export type SchemaNode = LeafNode | GroupNode | ListNode;

interface Base {
  readonly type: DataType;
  readonly def: number;
}

export interface LeafNode extends Base {
  readonly kind: 'leaf';
  readonly element: SchemaElement;
  readonly path: Path;
  readonly rep: number;
  /** Its position among a row group's columns. */
  readonly index: number;
  /** Of a timestamp that only the metadata declares. */
  readonly unit: TimeUnit | undefined;
  readonly rebase: Rebase | undefined;
}

export interface GroupNode extends Base {
  readonly kind: 'group';
  readonly children: readonly SchemaNode[];
}

/** An array; or a map, whose items are groups of a key and a value. */
export interface ListNode extends Base {
  readonly kind: 'list';
  readonly item: SchemaNode;
}

interface Tree {
  readonly element: SchemaElement;
  readonly children: readonly Tree[];
  readonly index: number;
}

interface Levels {
  readonly def: number;
  readonly rep: number;
  readonly depth: number;
  readonly path: Path;
  /** What the footer's metadata says of this place. */
  readonly declared: readonly Declared[];
  readonly calendar: Calendar;
  /** Called where the metadata changes what a column means, and for a list in an old form. */
  readonly onUnusual: () => void;
}

export function schemaTreeOf(
  elements: readonly SchemaElement[],
  declared: readonly Declared[],
  calendar: Calendar,
): { root: GroupNode; leafCount: number; isUnusual: boolean } {
  let [next, leafCount] = [0, 0];
  const take = (depth: number): Tree => {
    const element = elements.at(next++);
    if (typeof element?.name !== 'string') throw badParquet('its schema is cut short');
    // A list is two levels here. `contentOf` applies the exact limit; this one guards the stack.
    if (depth > 2 * MAX_DEPTH + 2) throw badParquet(`its schema is ${TOO_DEEP}`, 'limit');
    const children: Tree[] = [];
    while (children.length < (element.num_children ?? 0)) children.push(take(depth + 1));
    return {
      element,
      children,
      index: depth > 0 && children.length === 0 && element.type ? leafCount++ : -1,
    };
  };
  let isUnusual = false;
  const onUnusual = (): void => void (isUnusual = true);
  const top = { def: 0, rep: 0, depth: 0, path: [], declared, calendar, onUnusual };
  const root = groupOf(take(0).children, top);
  return { root, leafCount, isUnusual };
}

export function leavesOf(node: SchemaNode): LeafNode[] {
  if (node.kind === 'leaf') return [node];
  return node.kind === 'list' ? leavesOf(node.item) : node.children.flatMap(leavesOf);
}

/** Writers name a list's item and a map's key and value as they like, so those go by position. */
function partOf({ declared }: Levels, key: string | number): Declared[] {
  return declared.flatMap(({ parts }) => parts.get(key) ?? []);
}

function groupOf(trees: readonly Tree[], levels: Levels, isEntry = false): GroupNode {
  const children = trees.map((tree, at) => {
    const { name } = tree.element;
    const declared = partOf(levels, isEntry ? at : name);
    return fieldOf(tree, { ...levels, path: [...levels.path, name], declared });
  });
  const fields = children.map(({ type, def }, at): StructField => {
    return { name: trees[at].element.name, type, nullable: def > levels.def, metadata: {} };
  });
  return { kind: 'group', type: { kind: 'struct', fields }, def: levels.def, children };
}

function fieldOf(tree: Tree, levels: Levels): SchemaNode {
  const { repetition_type: repetition } = tree.element;
  if (repetition === 'REPEATED') {
    levels.onUnusual();
    return listOf(levels, (inside) => contentOf(tree, inside));
  }
  return contentOf(tree, { ...levels, def: levels.def + (repetition === 'OPTIONAL' ? 1 : 0) });
}

function deeper(levels: Levels): Levels {
  if (levels.depth >= MAX_DEPTH) throw badParquet(`its schema is ${TOO_DEEP}`, 'limit');
  return { ...levels, depth: levels.depth + 1 };
}

function listOf(levels: Levels, itemOf: (inside: Levels) => SchemaNode): ListNode {
  const declared = partOf(levels, 0);
  const item = itemOf({ ...deeper(levels), def: levels.def + 1, rep: levels.rep + 1, declared });
  const type: DataType = {
    kind: 'array',
    elementType: item.type,
    containsNull: item.def > levels.def + 1,
  };
  return { kind: 'list', type, def: levels.def, item };
}

/** By the rules, old ones included, of "Nested Types" in Parquet's LogicalTypes.md. */
function contentOf({ element, children, index }: Tree, levels: Levels): SchemaNode {
  const { def, rep, path } = levels;
  if (index >= 0) {
    const stored = sparkTypeOf(element);
    const { type = stored, unit } = declaredType(levels.declared, stored, element) ?? {};
    const rebase = levels.calendar(type, element);
    if (type !== stored || rebase) levels.onUnusual();
    return { kind: 'leaf', type, def, rep, path, element, index, unit, rebase };
  }

  const annotation = element.logical_type?.type ?? element.converted_type;
  const repeated =
    children.length === 1 && children[0].element.repetition_type === 'REPEATED'
      ? children[0]
      : undefined;
  const isMap = annotation === 'MAP' || annotation === 'MAP_KEY_VALUE';
  if (repeated && isMap && repeated.children.length === 2) {
    const list = listOf(levels, (inside) => groupOf(repeated.children, inside, true));
    const [key, value] = (list.item as GroupNode).children;
    const valueContainsNull = value.def > list.item.def;
    return {
      ...list,
      type: { kind: 'map', keyType: key.type, valueType: value.type, valueContainsNull },
    };
  }
  if (repeated && (isMap || annotation === 'LIST')) {
    const isItem =
      repeated.children.length !== 1 ||
      repeated.children[0].element.repetition_type === 'REPEATED' ||
      ['array', `${element.name}_tuple`].includes(repeated.element.name);
    if (isItem || isMap) levels.onUnusual();
    return listOf(levels, (inside) =>
      isItem ? contentOf(repeated, inside) : fieldOf(repeated.children[0], inside),
    );
  }
  const group = groupOf(children, deeper(levels));
  const isVariant = levels.declared.some(
    ({ type }) => type?.kind === 'unsupported' && type.name === 'variant',
  );
  if (isVariant || annotation === 'VARIANT' || children.length === 0) {
    const name = children.length === 0 ? 'parquet empty group' : 'variant';
    return { ...group, type: { kind: 'unsupported', name } };
  }
  return group;
}
