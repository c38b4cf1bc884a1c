import { toStructType, type StructType } from '#schema';
import type { BoundCore } from './bound.js';
import { columnsOf } from './columns/batch.js';
import type { Kit } from './compose.js';
import { CORE, EncoderCore } from './core.js';
import type { Encoder, ParseResult } from './encoder.js';
import { valueErrorOf } from './failure.js';
import { jsonSchemaOfCore, type JsonSchemaOptions } from './json-schema/to-json-schema.js';
import { ALL_KITS } from './kits.js';
import { schemaOf } from './shape-schema.js';
import type { Shape } from './shape.js';
import type { JsonObject } from './values.js';

export function createEncoder<T>(name: string, shape: Shape, schema?: StructType): Encoder<T> {
  return encoderWith(ALL_KITS, name, shape, schema);
}

export function encoderWith<T>(
  kits: readonly Kit[],
  name: string,
  shape: Shape,
  schema: StructType = schemaOf(shape),
): Encoder<T> {
  return encoderOf(new EncoderCore<T>(name, shape, frozen(schema), kits));
}

/** The methods are closures, so that `values.map(encoder.toRow)` works. */
export function encoderOf<T>(core: EncoderCore<T>): Encoder<T> {
  const { schema } = core;
  let boundToItself: BoundCore<T> | undefined;
  const bound = (source: StructType): BoundCore<T> =>
    source === schema ? (boundToItself ??= core.bind(schema)) : core.bind(source);

  const safeParse = (input: unknown): ParseResult<T> => {
    const result = core.tryParse(input);
    if ('value' in result) return { success: true, data: result.value };
    // A stack trace costs more than all of the rest, and this error is given back, not thrown.
    const limit: unknown = Reflect.get(Error, 'stackTraceLimit');
    Reflect.set(Error, 'stackTraceLimit', 0);
    try {
      return { success: false, error: valueErrorOf(result.fault, core.name, {}) };
    } finally {
      Reflect.set(Error, 'stackTraceLimit', limit);
    }
  };

  // A `T` need not be JSON, so its output is described as `toJson` gives it.
  const jsonSchema = (options: { readonly target: string }): JsonObject =>
    jsonSchemaOfCore(core, options as JsonSchemaOptions);

  const encoder: Encoder<T> = {
    schema,
    toRow: (value) => core.toRow(value),
    fromRow: (row) => bound(schema).fromRow(row),
    toColumns: (values) => core.toColumns(values),
    fromColumns(batch) {
      columnsOf(batch);
      const values: T[] = [];
      bound(batch.schema).readInto(values, batch);
      return values;
    },
    toBytes: (value) => core.toBytes(value),
    fromBytes: (bytes) => bound(schema).fromBytes(bytes),
    toJson: (value) => core.toJson(value),
    parse: (input) => core.parse(input),
    safeParse,
    bind(source, options) {
      const binding = core.bind(toStructType(source), options);
      const { missing, unused } = binding.match;
      return {
        fromRow: (row) => binding.fromRow(row),
        fromBytes: (bytes) => binding.fromBytes(bytes),
        missing,
        unused,
      };
    },
    '~standard': {
      version: 1,
      vendor: 'rowsmith',
      jsonSchema: { input: jsonSchema, output: jsonSchema },
      validate(input) {
        const result = core.tryParse(input);
        return 'value' in result ? result : { issues: result.fault.issues };
      },
    },
  };
  return Object.freeze(Object.defineProperty(encoder, CORE, { value: core }));
}

/** Encoders share the parts of their schemas, and trust their order. */
function frozen<T>(data: T): T {
  if (typeof data !== 'object' || data === null || Object.isFrozen(data)) return data;
  for (const [key, part] of Object.entries(Object.freeze(data)))
    if (key !== 'metadata') frozen(part);
  return data;
}
