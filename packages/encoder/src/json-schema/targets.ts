// Spells a JSON Schema of 2020-12 in the older dialects. It knows only the keywords that we write.
import { describeValue } from '#errors';
import type { JsonObject, JsonValue } from '../values.js';

export type JsonSchemaTarget = 'draft-2020-12' | 'draft-07' | 'openapi-3.0';

export function forTarget(schema: JsonObject, target: string): JsonObject {
  switch (target) {
    case 'draft-2020-12':
      return schema;
    case 'draft-07':
      return { ...rewritten(schema, toDraft7), $schema: 'http://json-schema.org/draft-07/schema#' };
    case 'openapi-3.0':
      return rewritten(schema, (node) => toOpenApi(toDraft7(node)));
    default:
      throw new TypeError(
        `target must be 'draft-2020-12', 'draft-07' or 'openapi-3.0', not ${describeValue(target)}`,
      );
  }
}

const BY_NAME = ['properties', '$defs'];
const IN_LIST = ['anyOf', 'oneOf', 'prefixItems'];
const SINGLE = ['items', 'additionalProperties', 'propertyNames'];

/** From the leaves up. A property's name or a default is never taken for a keyword. */
function rewritten(schema: JsonObject, rewrite: (node: JsonObject) => JsonObject): JsonObject {
  const inner = (part: JsonValue): JsonValue => part && rewritten(part as JsonObject, rewrite);
  const partsOf = (keyword: string, value: JsonValue): JsonValue => {
    if (BY_NAME.includes(keyword)) return mapValues(value as JsonObject, (_, part) => inner(part));
    if (IN_LIST.includes(keyword)) return (value as JsonValue[]).map(inner);
    return SINGLE.includes(keyword) ? inner(value) : value;
  };
  return rewrite(mapValues(schema, partsOf));
}

function mapValues(
  object: JsonObject,
  convert: (key: string, value: JsonValue) => JsonValue,
): JsonObject {
  return Object.fromEntries(Object.entries(object).map(([key, one]) => [key, convert(key, one)]));
}

/** An absent keyword is `undefined`, which JSON has no place for. */
type Keywords = Partial<JsonObject>;

function present(keywords: Keywords): JsonObject {
  return Object.fromEntries(
    Object.entries(keywords).filter(([, value]) => value !== undefined),
  ) as JsonObject;
}

function toDraft7({ $defs, $ref, prefixItems, ...rest }: Keywords): JsonObject {
  return present({
    ...rest,
    // Before 2019-09, the siblings of a $ref are ignored.
    ...(typeof $ref === 'string' &&
      referenceAmong(rest, $ref.replace('#/$defs/', '#/definitions/'))),
    ...(prefixItems !== undefined && { items: prefixItems, additionalItems: rest.items }),
    definitions: $defs,
  });
}

function referenceAmong(siblings: Keywords, $ref: string): JsonObject {
  return Object.keys(siblings).length > 0 ? { allOf: [{ $ref }] } : { $ref };
}

/** It has no tuples, so those keep only their length and the types of their items. */
function toOpenApi(node: Keywords): JsonObject {
  const { const: constant, contentEncoding, additionalItems, items, ...rest } = node;
  const tuple = Array.isArray(items) ? items : items === false ? [] : undefined;
  const members = [...(tuple ?? []), ...(additionalItems ? [additionalItems] : [])];
  return present({
    ...rest,
    $schema: undefined,
    propertyNames: undefined,
    // `nullable` counts only beside a `type`.
    ...(rest.type === 'null' && { type: 'string', nullable: true, enum: [null] }),
    ...(constant !== undefined && { enum: [constant] }),
    ...(contentEncoding !== undefined && { format: 'byte' }),
    items: tuple ? (members.length > 0 ? { anyOf: members } : {}) : items,
    ...(tuple && !additionalItems && { maxItems: tuple.length }),
    ...simplyNullable(rest.anyOf),
  });
}

/** `T | null`, as the tools for OpenAPI 3.0 expect it. */
function simplyNullable(anyOf: JsonValue | undefined): Keywords | undefined {
  const [first, second, third] = (anyOf ?? []) as (Keywords | undefined)[];
  const isPlain = first?.type !== undefined && first.enum === undefined;
  const isNull = second?.nullable === true && second.enum !== undefined;
  return isPlain && isNull && !third ? { ...first, anyOf: undefined, nullable: true } : undefined;
}
