import { isNullable, looseShapeOf, rowShapeOf, strictShapeOf } from '#encoder';
import type { Field, Shape, StructShape } from '#encoder';
import { SchemaError, describeValue, type IssueCode, type Path } from '#errors';
import { didYouMean, formatType, type StructField, type StructType } from '#schema';
import { hasNoValues, nonNullShape, orNull, type Term } from '../expression/term.js';
import { withWindows } from '../plan/hoist.js';
import { columnNodes, containsType, fieldOf, widened, type Node } from '../plan/node.js';
import { keepingOrder } from '../plan/ordered.js';
import { project, type Plan } from '../plan/plan.js';
import { fieldsOf, type RowType } from '../row-type.js';

/** A plan, and the type that its rows are read as. The plan has that type's schema. */
export interface Frame {
  readonly plan: Plan;
  readonly type: RowType;
}

/** A field, and the expression that gives it. */
export interface Member extends Field {
  readonly node: Node;
}

const DERIVED = 'the row';

/**
 * Its rows are those of `rowEncoder`. It may have columns that cannot be read, until it is. Of the
 * `inferred` type, it keeps only which columns had no values.
 */
export function untypedFrame(plan: Plan, inferred?: RowType): Frame {
  const shape = looseShapeOf(plan.schema) as StructShape;
  const marked = inferred ? fieldsOf(inferred.shape) : [];
  const fields = shape.fields.map((field, at) =>
    at < marked.length && hasNoValues(marked[at].shape)
      ? { ...field, shape: marked[at].shape }
      : field,
  );
  return { plan, type: { name: DERIVED, shape: { ...shape, fields } } };
}

/** The frame's type, for rows that are about to leave the engine. */
export function readableType({ plan, type }: Frame): RowType {
  strictShapeOf(plan.schema);
  return type;
}

export function membersOf({ plan, type }: Frame, first = 0): Member[] {
  const columns = columnNodes(plan.schema, first);
  return fieldsOf(rowShapeOf(type.shape)).map((field, at) => ({ ...field, node: columns[at] }));
}

export function membersOfStruct(shape: Shape, struct: Node): Member[] {
  return fieldsOf(shape).map((field, at) => ({ ...field, node: fieldOf(struct, at) }));
}

export function memberNamed(members: readonly Member[], key: unknown, path: Path = []): Member {
  return checkSeparable(findMember(members, key, path));
}

export function termOfMember({ key, node, shape, optional }: Member, parent?: Term): Term {
  const own = optional ? orUndefined(shape) : shape;
  const mayBeNull = parent !== undefined && isNullable(parent.shape);
  return { node, shape: mayBeNull ? orNull(own) : own, path: [...(parent?.path ?? []), key] };
}

function orUndefined(shape: Shape): Shape {
  const takesNull = shape.kind === 'nullable' && shape.empty !== 'undefined';
  return { kind: 'nullable', of: nonNullShape(shape), empty: takesNull ? 'either' : 'undefined' };
}

export function findMember(members: readonly Member[], key: unknown, path: Path = []): Member {
  if (typeof key !== 'string' && typeof key !== 'number') {
    throw new TypeError(`expected the name of a field, got ${describeValue(key)}`);
  }
  const name = String(key);
  const found = members.filter((member) => member.key === name);
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    throw queryMismatch('ambiguous_column', [...path, name], 'several columns have this name');
  }
  const keys = members.map((member) => member.key);
  const hint = didYouMean(name, keys) || `; it has ${keys.join(', ') || 'none'}`;
  throw queryMismatch('missing_column', [...path, name], `there is no such field${hint}`);
}

function checkSeparable(member: Member): Member {
  if (!member.isMixed) return member;
  const message =
    "the variants of its union read this column as different types; use map, or read the source without the union's encoder";
  throw queryMismatch('type_mismatch', [member.key], message);
}

/** For a key that rows are grouped by. The engines do not agree on when two maps are equal. */
export function checkKey(node: Node, path: Path): Node {
  if (!containsType(node.type, ({ kind }) => kind === 'map')) return node;
  throw queryMismatch(
    'type_mismatch',
    path,
    `rows cannot be grouped by a ${formatType(node.type)}`,
  );
}

export function queryMismatch(code: IssueCode, path: Path, message: string): SchemaError {
  return new SchemaError('the query does not fit its Dataset', [{ code, path, message }]);
}

export function schemaOfMembers(members: readonly Member[]): StructType {
  const fields = members.map(({ key, column = key, shape, optional, node }): StructField => ({
    name: column,
    type: node.type,
    nullable: optional || isNullable(shape),
    metadata: {},
  }));
  return { kind: 'struct', fields };
}

/** Plain objects of these members. */
export function typeOfMembers(members: readonly Member[]): RowType {
  const fields = members
    .map(checkSeparable)
    .map(({ key, column = key, shape, optional }) => ({ key, column, shape, optional }));
  const taken = new Set<string>();
  for (const { key, column } of fields) {
    if (taken.has(`key ${key}`) || taken.has(`column ${column}`)) {
      throw queryMismatch(
        'ambiguous_column',
        [key],
        'two fields of the result would have this name',
      );
    }
    taken.add(`key ${key}`).add(`column ${column}`);
  }
  return { name: DERIVED, shape: { kind: 'struct', fields } };
}

export function frameOf(input: Plan, members: readonly Member[]): Frame {
  const roots = members.map(({ node }) => node);
  const type = typeOfMembers(members);
  const plan = keepingOrder(input, roots, (rows, carried) => {
    const { plan, nodes } = withWindows(rows, [...roots, ...carried]);
    return project(plan, nodes, widened(schemaOfMembers(members), carried));
  });
  return { type, plan };
}
