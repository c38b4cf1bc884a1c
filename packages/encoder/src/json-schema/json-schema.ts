import { SPELLED_NUMBERS } from '../leaves/float.js';
import { literalToJson } from '../leaves/literals.js';
import { hasClassDefault, isNullable, mayBeMissing, resolved } from '../shape.js';
import type {
  AdaptedShape,
  Field,
  LeafShape,
  Shape,
  StructShape,
  TemplateShape,
} from '../shape.js';
import type { JsonObject } from '../values.js';

/** JSON Schema 2020-12 for what `toJson` gives. `nameOf` names the parts under `$defs`, or else `unnamed` does. */
export function jsonSchemaOf(
  title: string,
  root: Shape,
  nameOf: (shape: Shape) => string | undefined = () => undefined,
  unnamed = 'Part',
): JsonObject {
  const names = new Map<Shape, string>();
  const definitions = new Map<string, JsonObject>();

  const schemaOf = (declared: Shape): JsonObject => {
    const shape = resolved(declared);
    let name = names.get(shape);
    if (name === undefined) {
      const wanted = nameOf(shape) ?? (shape === declared ? undefined : unnamed);
      if (wanted === undefined) return bodyOf(shape, schemaOf);
      name = wanted;
      for (let suffix = 2; definitions.has(name); suffix++) name = `${wanted}${suffix}`;
      names.set(shape, name);
      definitions.set(name, {}).set(name, bodyOf(shape, schemaOf));
    }
    return { $ref: `#/$defs/${encodeURIComponent(name)}` };
  };

  return {
    $schema: 'https://json-schema.org/draft/2020-12/schema',
    title,
    ...bodyOf(resolved(root), schemaOf),
    ...(definitions.size > 0 && { $defs: Object.fromEntries(definitions) }),
  };
}

type Describe = (shape: Shape) => JsonObject;

function bodyOf(shape: ReturnType<typeof resolved>, schemaOf: Describe): JsonObject {
  switch (shape.kind) {
    case 'unknown':
      return {};
    case 'json':
    case 'codec':
      return schemaOf(shape.of);
    case 'adapted':
      return adaptedSchema(shape, schemaOf);
    case 'bean': {
      const fields = shape.of.fields.map((field): Field =>
        hasClassDefault(shape, field) && !isNullable(field.shape)
          ? { ...field, shape: { kind: 'nullable', of: field.shape, empty: 'undefined' } }
          : field,
      );
      return objectSchema({ ...shape.of, fields }, schemaOf);
    }
    case 'struct':
      return objectSchema(shape, schemaOf);
    case 'nullable':
    case 'option':
      return { anyOf: [schemaOf(shape.of), { type: 'null' }] };
    case 'anyOf':
      return { anyOf: shape.members.map(schemaOf) };
    case 'union':
      return { oneOf: shape.variants.map((variant) => schemaOf(variant.shape)) };
    case 'array':
      return { type: 'array', items: schemaOf(shape.of) };
    case 'set':
      return { type: 'array', items: schemaOf(shape.of), uniqueItems: true };
    case 'map':
      return { type: 'array', items: schemaOf({ kind: 'tuple', items: [shape.key, shape.value] }) };
    case 'record':
      return {
        type: 'object',
        ...(shape.key.kind !== 'string' && { propertyNames: schemaOf(shape.key) }),
        additionalProperties: schemaOf(shape.value),
      };
    case 'tuple': {
      const { items, rest, restAt = items.length } = shape;
      if (rest && restAt < items.length) {
        // JSON Schema counts positions only from the start.
        const later = { kind: 'anyOf', members: [rest, ...items.slice(restAt)] } as const;
        return {
          ...schemaOf({ kind: 'tuple', items: items.slice(0, restAt), rest: later }),
          minItems: items.length,
        };
      }
      return {
        type: 'array',
        ...(items.length > 0 && { prefixItems: items.map(schemaOf), minItems: items.length }),
        items: rest ? schemaOf(rest) : false,
      };
    }
    default:
      return leafSchema(shape);
  }
}

function adaptedSchema(shape: AdaptedShape, schemaOf: Describe): JsonObject {
  if (shape.type === 'numberKey') return { type: 'string', pattern: NUMBER_KEY };
  return { ...schemaOf(shape.of), ...('minLength' in shape && { minItems: shape.minLength }) };
}

const NUMBER_KEY = String.raw`^(-?(\d+(\.\d+)?(e[+-]\d+)?|Infinity)|NaN)$`;

/** It leaves other keys open, since `parse` takes them. */
function objectSchema({ fields, tag, rest }: StructShape, schemaOf: Describe): JsonObject {
  const properties = fields.map(({ key, shape, whenMissing }): [string, JsonObject] => [
    key,
    { ...schemaOf(shape), ...(whenMissing !== undefined && { default: whenMissing }) },
  ]);
  if (tag) properties.unshift([tag.key, { const: literalToJson(tag.value) }]);
  return {
    type: 'object',
    properties: Object.fromEntries(properties),
    required: [...(tag ? [tag.key] : []), ...fields.filter(isRequired).map(({ key }) => key)],
    ...(rest && { additionalProperties: schemaOf(rest) }),
  };
}

function isRequired(field: Field): boolean {
  const { shape } = field;
  const takesUndefined = shape.kind === 'nullable' && shape.empty !== 'null';
  return !mayBeMissing(field) && shape.kind !== 'option' && !takesUndefined;
}

const DATE = String.raw`(\d{4}|[+-]\d{6})-\d\d-\d\d`;
const TIME = String.raw`T\d\d:\d\d(:\d\d(\.\d{1,9})?)?`;

function leafSchema(shape: LeafShape): JsonObject {
  const text = (pattern: string): JsonObject => ({ type: 'string', pattern: `^${pattern}$` });
  const integer = (most: number, least = -most - 1): JsonObject => {
    return { type: 'integer', minimum: least, maximum: most };
  };

  switch (shape.kind) {
    case 'never':
      return { not: {} };
    case 'boolean':
    case 'string':
      return { type: shape.kind };
    case 'tinyInt':
      return integer(2 ** 7 - 1);
    case 'smallInt':
      return integer(2 ** 15 - 1);
    case 'int':
      return integer(2 ** 31 - 1);
    case 'safeInt':
      return integer(Number.MAX_SAFE_INTEGER, Number.MIN_SAFE_INTEGER);
    case 'bigint':
      return text(String.raw`-?\d{1,19}`);
    case 'numberOrBigint':
      return { anyOf: [leafSchema({ kind: 'safeInt' }), leafSchema({ kind: 'bigint' })] };
    case 'float':
    case 'double':
      return { anyOf: [{ type: 'number' }, { enum: [...SPELLED_NUMBERS.keys()] }] };
    case 'decimal': {
      const whole = String.raw`0*\d{0,${shape.precision - shape.scale}}`;
      return text(String.raw`[+-]?(?=\.?\d)${whole}(\.\d{0,${shape.scale}}0*)?`);
    }
    case 'binary':
      return { type: 'string', contentEncoding: 'base64' };
    case 'isoDate':
      return text(DATE);
    case 'isoDateTime':
      return text(DATE + TIME);
    case 'date':
    case 'isoInstant':
      return text(String.raw`${DATE}${TIME}(Z|[+-]\d\d:\d\d)`);
    case 'oneOf':
      return shape.isFlags ? { type: 'integer' } : { enum: shape.members.map(literalToJson) };
    case 'template':
      return text(templatePattern(shape));
    case 'templates':
      return { anyOf: shape.templates.map(leafSchema) };
  }
}

const HOLES = {
  string: String.raw`[\s\S]*`,
  number: String.raw`[\w\s.+-]+`,
  bigint: String.raw`-?\w+`,
};

function templatePattern({ texts, holes }: TemplateShape): string {
  const escaped = texts.map((text) => text.replace(/[$()*+./?[\\\]^{|}]/g, '\\$&'));
  return escaped.map((text, at) => (at === 0 ? text : HOLES[holes[at - 1]] + text)).join('');
}
