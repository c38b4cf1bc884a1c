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

/** What each kind of shape is in JSON. `isPlain`: at its top level, a value is its own JSON. */
export const JSON_FORMS: Record<
  Exclude<Shape['kind'], 'oneOf'>,
  { kind: JsonKind; isPlain: boolean }
> = {
  struct: { kind: 'object', isPlain: true },
  record: { kind: 'object', isPlain: true },
  union: { kind: 'object', isPlain: true },
  array: { kind: 'array', isPlain: true },
  set: { kind: 'array', isPlain: false },
  map: { kind: 'array', isPlain: false },
  tuple: { kind: 'array', isPlain: true },
  tinyInt: { kind: 'number', isPlain: true },
  smallInt: { kind: 'number', isPlain: true },
  int: { kind: 'number', isPlain: true },
  safeInt: { kind: 'number', isPlain: true },
  numberOrBigint: { kind: 'number', isPlain: true },
  float: { kind: 'number', isPlain: false },
  double: { kind: 'number', isPlain: true },
  boolean: { kind: 'boolean', isPlain: true },
  string: { kind: 'string', isPlain: true },
  template: { kind: 'string', isPlain: true },
  templates: { kind: 'string', isPlain: true },
  bigint: { kind: 'string', isPlain: false },
  decimal: { kind: 'string', isPlain: false },
  binary: { kind: 'string', isPlain: false },
  date: { kind: 'string', isPlain: false },
  isoDate: { kind: 'string', isPlain: true },
  isoDateTime: { kind: 'string', isPlain: false },
  isoInstant: { kind: 'string', isPlain: false },
  never: { kind: 'string', isPlain: true },
  nullable: { kind: 'string', isPlain: true },
  option: { kind: 'string', isPlain: false },
  adapted: { kind: 'string', isPlain: false },
  bean: { kind: 'string', isPlain: false },
  codec: { kind: 'string', isPlain: false },
  json: { kind: 'string', isPlain: true },
  unknown: { kind: 'string', isPlain: true },
  anyOf: { kind: 'string', isPlain: true },
  lazy: { kind: 'string', isPlain: true },
};

export const outlineOf: (shape: Shape) => Outline = perShape((declared): Outline => {
  const shape = resolved(declared);
  if (shape.kind === 'bean' || shape.kind === 'codec' || shape.kind === 'adapted')
    return outlineOf(shape.of);
  const tags = new Map<string, Set<unknown>>();
  for (const { key, shape: of, optional } of shape.kind === 'struct' ? shape.fields : []) {
    if (optional || of.kind !== 'oneOf' || of.isFlags) continue;
    tags.set(key, new Set([...of.members, ...of.members.map(literalToJson)]));
  }
  if (shape.kind !== 'oneOf') return { kind: JSON_FORMS[shape.kind].kind, tags };
  return { kind: typeof literalToJson(shape.members[0]) as JsonKind, tags };
});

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
