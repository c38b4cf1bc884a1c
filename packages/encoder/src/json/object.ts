import { expected, fault } from '../fault.js';
import { getOwn, isInheritedKey, isPlainObject, isRecord, setOwn } from '../objects.js';
import {
  mayAllBeEmpty,
  perShape,
  type Field,
  type MapShape,
  type Shape,
  type StructShape,
} from '../shape.js';
import { checkConstants, type ByKey } from '../struct-code.js';
import type { Steps } from './steps.js';
import type { JsonWalk } from './walk.js';

export const UNKNOWN: Shape = { kind: 'unknown' };

/** Wide types have few of their fields in any one value, so a value's own keys lead the way. */
const indexOf = perShape((shape) => {
  const { fields = [], transient = [] } = shape as Partial<StructShape>;
  const needed = fields.filter(
    ({ optional, whenMissing }) => !optional || whenMissing !== undefined,
  );
  return {
    byKey: new Map<string, Field>(fields.map((field) => [field.key, field])),
    all: fields.map(({ key }) => key),
    needed: needed.map(({ key }) => key),
    renamed: fields.filter(({ renamedFrom }) => renamedFrom !== undefined),
    transient: new Set(transient),
  };
});

/** A struct or a record. Every key is kept, in its order, whether the type declares it or not. */
export function* objectSteps(shape: StructShape | MapShape, given: unknown, walk: JsonWalk): Steps {
  if (!isRecord(given)) throw expected('an object', given);
  const { byKey, all, needed, renamed, transient } = indexOf(shape);
  const value =
    walk.isStored && renamed.length > 0 ? withCurrentKeys(given, renamed, byKey) : given;
  const other = shape.kind === 'struct' ? (shape.rest ?? UNKNOWN) : shape.value;

  // An instance of a class may have its fields as getters.
  const others = (isPlainObject(value) ? needed : all).filter(
    (key) => !Object.prototype.propertyIsEnumerable.call(value, key),
  );
  const keys = [...Object.keys(value), ...others];
  // A trial needs no list of problems, and is spared the walk of what the value does have.
  if (walk.trials > 0 && others.some((key) => !(key in value) && isNeeded(byKey.get(key)))) {
    throw fault('missing_value', 'a field is missing');
  }

  const result = {};
  if (shape.kind === 'struct' && shape.constants) {
    checkConstants(value, shape.constants);
    if (walk.direction === 'parse')
      for (const [key, constant] of shape.constants) setOwn(result, key, constant);
  }
  for (const key of keys) {
    if (transient.has(key)) continue;
    const field = byKey.get(key);
    let member = isInheritedKey(key) ? getOwn(value, key) : value[key];
    if (member === undefined && walk.direction === 'parse') member = field?.whenMissing;
    if (member === undefined && (field ? field.optional : other.kind === 'unknown')) continue;
    if (shape.kind !== 'struct' && shape.key.kind !== 'string') {
      yield { shape: shape.key, value: key, segment: key };
    }
    setOwn(result, key, yield { shape: field?.shape ?? other, value: member, segment: key });
  }
  return result;
}

/** A field that is absent takes the first of its earlier names that no other field has. */
function withCurrentKeys(
  value: ByKey<unknown>,
  renamed: readonly Field[],
  byKey: ReadonlyMap<string, Field>,
): ByKey<unknown> {
  const moves = new Map<string, string>();
  const isFree = (old: string): boolean =>
    Object.hasOwn(value, old) && !byKey.has(old) && !moves.has(old);
  for (const { key, renamedFrom } of renamed) {
    const old = Object.hasOwn(value, key) ? undefined : renamedFrom?.find(isFree);
    if (old !== undefined) moves.set(old, key);
  }
  return Object.fromEntries(
    Object.entries(value).map(([key, member]) => [moves.get(key) ?? key, member]),
  );
}

function isNeeded(field: Field | undefined): boolean {
  return field !== undefined && !mayAllBeEmpty([field]);
}
