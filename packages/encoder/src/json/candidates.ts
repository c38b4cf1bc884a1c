import { literalToJson } from '../leaves/literals.js';
import { isArray, isPlainObject } from '../objects.js';
import { perShape, resolved, type Shape } from '../shape.js';

// Which members of a union a value could belong to, going by its top level alone.

type JsonKind = 'string' | 'number' | 'boolean' | 'array' | 'object';

interface Outline {
  readonly kind: JsonKind;
  /** For each required property that is a literal, its values and their JSON. */
  readonly tags: ReadonlyMap<string, ReadonlySet<unknown>>;
}

export const outlineOf: (shape: Shape) => Outline = perShape((declared): Outline => {
  const shape = resolved(declared);
  if (shape.kind === 'bean' || shape.kind === 'codec' || shape.kind === 'adapted')
    return outlineOf(shape.of);
  const tags = new Map<string, Set<unknown>>();
  for (const { key, shape: of, optional } of shape.kind === 'struct' ? shape.fields : []) {
    if (optional || of.kind !== 'oneOf' || of.isFlags) continue;
    tags.set(key, new Set([...of.members, ...of.members.map(literalToJson)]));
  }
  return { kind: kindOf(shape), tags };
});

function kindOf(shape: Shape): JsonKind {
  switch (shape.kind) {
    case 'struct':
    case 'record':
    case 'union':
      return 'object';
    case 'array':
    case 'set':
    case 'map':
    case 'tuple':
      return 'array';
    case 'tinyInt':
    case 'smallInt':
    case 'int':
    case 'safeInt':
    case 'numberOrBigint':
    case 'float':
    case 'double':
      return 'number';
    case 'boolean':
      return 'boolean';
    case 'oneOf':
      return typeof literalToJson(shape.members[0]) as JsonKind;
    case 'string':
    case 'template':
    case 'templates':
    case 'bigint':
    case 'decimal':
    case 'binary':
    case 'date':
    case 'isoDate':
    case 'isoDateTime':
    case 'isoInstant':
    case 'never':
    case 'nullable':
    case 'option':
    case 'adapted':
    case 'bean':
    case 'codec':
    case 'json':
    case 'unknown':
    case 'anyOf':
    case 'lazy':
      return 'string';
  }
}

/** Whether no JSON could be taken for both. */
export function areDisjoint(a: Shape, b: Shape): boolean {
  const [first, second] = [outlineOf(a), outlineOf(b)];
  if (first.kind !== second.kind) return true;
  return [...first.tags].some(([key, values]) => {
    const others = second.tags.get(key);
    return others !== undefined && ![...values].some((value) => others.has(value));
  });
}

export function couldHold(member: Shape, value: unknown): boolean {
  const { kind, tags } = outlineOf(member);
  if (typeof value === 'bigint') return kind === 'string';
  if (typeof value !== 'object' || value === null) return kind === typeof value;
  if (isArray(value)) return kind === 'array';
  // A `Date`, a `Map` or a bean does not look like its JSON.
  if (kind !== 'object') return !isPlainObject(value);
  for (const [key, values] of tags) {
    const tag = (value as Record<string, unknown>)[key];
    if (!values.has(tag) && (tag !== undefined || isPlainObject(value))) return false;
  }
  return true;
}
