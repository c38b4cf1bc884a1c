import { coreOf, type EncoderCore } from '../core.js';
import type { Encoder } from '../encoder.js';
import type { JsonObject } from '../values.js';
import { jsonSchemaOf } from './json-schema.js';
import { forTarget, type JsonSchemaTarget } from './targets.js';

export interface JsonSchemaOptions {
  /** By default, `draft-2020-12`. */
  readonly target?: JsonSchemaTarget | undefined;
}

/** The JSON Schema of what `toJson` gives and `parse` takes. The checks of `refine` are not in it. */
export function toJsonSchema<T>(encoder: Encoder<T>, options?: JsonSchemaOptions): JsonObject {
  return jsonSchemaOfCore(coreOf(encoder), options);
}

export function jsonSchemaOfCore(
  { name, shape }: Pick<EncoderCore<unknown>, 'name' | 'shape'>,
  { target = 'draft-2020-12' }: JsonSchemaOptions = {},
): JsonObject {
  // OpenAPI tools pool the definitions of all schemas by name.
  const schema = jsonSchemaOf(name, shape, undefined, `${name.replace(/\W/g, '_')}Part`);
  // A copy, since a caller may edit it and a default is part of the shape.
  return JSON.parse(JSON.stringify(forTarget(schema, target))) as JsonObject;
}
