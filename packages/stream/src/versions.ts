// A state's bytes stay as they were written until their key is next updated. So each upgrade is kept,
// as data, and old bytes go through all that came after them, whatever tags the type has today.
// That makes the casts of `bind`, and the JSON of `rowEncoder`, part of a checkpoint's format.
import { checkDefaults, coreOfType, defaultCell, encoderOfType, fieldsOf } from '#dataset';
import { structOf } from '#dataset';
import type { RowType } from '#dataset';
import {
  createEncoder,
  dataTypeOf,
  isLeafShape,
  mayBeMissing,
  rowEncoder,
  rowShapeOf,
} from '#encoder';
import { storedShape, strictShapeOf } from '#encoder';
import type { Field, JsonValue, Shape } from '#encoder';
import { formatSchema, matchSchema, toStructType } from '#schema';
import type { Match, StructTarget, StructType, Target } from '#schema';

/** One schema that a checkpoint's state has had. */
export interface Version {
  /** In Spark's JSON. */
  readonly schema: string;
  /** How a row of the version before becomes one of this. */
  readonly upgrade?: Origin;
}

/** Where a part of a row comes from. */
interface Origin {
  /** For a field: the column that it had, or else the value that it starts with. */
  readonly column?: string;
  readonly value?: JsonValue;
  /** An array's element; a map's key and value; a struct's fields. */
  readonly parts?: readonly Origin[];
}

export interface StoredState {
  /** A position among the checkpoint's versions. */
  readonly version: number;
  readonly bytes: Uint8Array;
}

/**
 * The versions, ending in that of `type`. Throws a `SchemaError` if it does not fit the last. The
 * upgrades after `newestInUse` have touched no state yet, so a return to an earlier type undoes them.
 */
export function versionsUpTo(
  type: RowType,
  versions: readonly Version[],
  newestInUse = Infinity,
): readonly Version[] {
  const core = coreOfType(type);
  const schema = formatSchema(core.schema, 'json');
  const last = versions.at(-1);
  if (!last) return [{ schema }];
  if (last.schema === schema) return versions;
  const same = versions.findLastIndex((version) => version.schema === schema);
  if (same >= Math.max(newestInUse, 0)) return versions.slice(0, same + 1);
  const target = withNewVariants(core.target) as StructTarget;
  const { root } = matchSchema(toStructType(last.schema), target, type.name);
  return [...versions, { schema, upgrade: originOf(rowShapeOf(type.shape), root) }];
}

/** A union may gain a variant, since no old state can be of that. */
function withNewVariants(target: Target): Target {
  if (target.kind === 'array') return { ...target, element: withNewVariants(target.element) };
  if (target.kind === 'map') return { ...target, value: withNewVariants(target.value) };
  if (target.kind !== 'struct') return target;
  const variants = new Set(target.variants?.values());
  const fields = target.fields.map((field, at) => ({
    ...field,
    mayBeMissing: field.mayBeMissing || variants.has(at),
    target: withNewVariants(field.target),
  }));
  return { ...target, fields };
}

/** `versions` end in that of `type`. */
export function stateReader(
  type: RowType,
  versions: readonly Version[],
): (stored: StoredState) => unknown {
  const { fromBytes } = encoderOfType(type);
  const upgrades: ((bytes: Uint8Array) => Uint8Array)[] = [];
  return ({ version, bytes }) => {
    let current = bytes;
    for (let at = version + 1; at < versions.length; at++) {
      current = (upgrades[at] ??= upgrader(type.name, versions[at - 1], versions[at]))(current);
    }
    return fromBytes(current);
  };
}

function upgrader(name: string, from: Version, to: Version): (bytes: Uint8Array) => Uint8Array {
  const shape = reading(strictShapeOf(toStructType(to.schema)), to.upgrade);
  const encoder = createEncoder(name, shape);
  const old = encoder.bind(from.schema);
  return (bytes) => encoder.toBytes(old.fromBytes(bytes));
}

function originOf(declared: Shape, match: Match): Origin {
  const shape = storedShape(declared);
  const [first, second] = match.parts as Match[];
  if (match.source.kind === 'void') return {};
  if (isLeafShape(shape)) return {};
  switch (shape.kind) {
    case 'nullable':
    case 'option':
      return originOf(shape.of, match);
    case 'array':
    case 'set':
      return { parts: [originOf(shape.of, first)] };
    case 'map':
    case 'record':
      return { parts: [originOf(shape.key, first), originOf(shape.value, second)] };
    case 'struct':
    case 'tuple': {
      const { fields } = match.source as StructType;
      checkDefaults(declared, match);
      const parts = fieldsOf(shape).map((field, at): Origin => {
        const part = match.parts[at];
        if (!part) return { value: mayBeMissing(field) ? startingValue(field) : null };
        return { column: fields[part.index].name, ...originOf(field.shape, part) };
      });
      return { parts };
    }
  }
}

/** As `rowEncoder` spells it in JSON, which needs neither the type's names nor its code. */
function startingValue(field: Field): JsonValue {
  const encoder = rowEncoder(structOf([['value', dataTypeOf(field.shape)]]));
  return (encoder.toJson(encoder.fromRow([defaultCell(field)])) as { value: JsonValue }).value;
}

/** A shape of `rowEncoder`, with the tags that make it read from `origin`. */
function reading(shape: Shape, origin: Origin | undefined): Shape {
  const parts = origin?.parts;
  if (!parts) return shape;
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- a schema's own shape has no other containers
  switch (shape.kind) {
    case 'nullable':
      return { ...shape, of: reading(shape.of, origin) };
    case 'array':
      return { ...shape, of: reading(shape.of, parts[0]) };
    case 'map':
      return { ...shape, key: reading(shape.key, parts[0]), value: reading(shape.value, parts[1]) };
    case 'struct': {
      const fields = shape.fields.map((field, at): Field => {
        // No column has this name, though one that was removed may have the field's own.
        const { column = `\0${at}`, value } = parts[at];
        const tags = { column, ...(value !== undefined && { whenMissing: value }) };
        return { ...field, ...tags, shape: reading(field.shape, parts[at]) };
      });
      return { ...shape, fields };
    }
    default:
      return shape;
  }
}
