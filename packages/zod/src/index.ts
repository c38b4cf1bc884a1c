import { z } from 'zod';
import { SPELLED_NUMBERS, coreOf, createEncoder, isInheritedKey, perShape } from '#encoder';
import type { Encoder, Field, Shape, StructShape } from '#encoder';

/**
 * A zod schema that accepts what `encoder.parse` accepts, and gives what it gives. Structs, arrays
 * and nulls become zod's own, so that tools which look inside a schema can.
 */
export function toZod<T>(encoder: Encoder<T>): z.ZodType<T> {
  return schemaOf(coreOf(encoder).shape) as z.ZodType<T>;
}

const schemaOf: (shape: Shape) => z.ZodType = perShape((shape): z.ZodType => {
  switch (shape.kind) {
    case 'struct':
      // zod reads such keys through the prototype, and skips `__proto__`.
      return shape.fields.some(({ key }) => isInheritedKey(key)) ? parsed(shape) : object(shape);
    case 'array':
      return z.array(schemaOf(shape.of));
    case 'nullable':
      if (shape.empty === 'null') return schemaOf(shape.of).nullable();
      return parsed(shape);
    case 'boolean':
      return z.boolean();
    case 'double':
    case 'float':
      return parsed(shape, z.union([z.number(), z.enum([...SPELLED_NUMBERS.keys()]), NOT_FINITE]));
    case 'tinyInt':
    case 'smallInt':
    case 'int':
    case 'safeInt':
      return parsed(shape, z.int());
    case 'string':
    case 'template':
    case 'decimal':
    case 'isoDate':
    case 'isoDateTime':
    case 'isoInstant':
      return parsed(shape, z.string());
    default:
      return parsed(shape);
  }
});

const NOT_FINITE = z.custom((input) => typeof input === 'number');

/** Leaves the last word to rowsmith's own `parse`, so that the two cannot disagree. */
function parsed(shape: Shape, input: z.ZodType = z.unknown()): z.ZodType {
  const { safeParse } = createEncoder<unknown>('the value', shape);
  return input.transform((value, context) => {
    const result = safeParse(value);
    if (result.success) return result.data;
    for (const { path, message } of result.error.issues) {
      context.addIssue({ code: 'custom', path: [...path], message });
    }
    return z.NEVER;
  });
}

function object({ fields }: StructShape): z.ZodType {
  const schema = z.object(Object.fromEntries(fields.map((field) => [field.key, member(field)])));
  // zod keeps `{ x: undefined }` and leaves out a missing key. `parse` goes by the field's type.
  return schema.overwrite((value) =>
    Object.fromEntries(
      fields
        .filter(({ key, optional }) => !optional || value[key] !== undefined)
        .map(({ key }) => [key, value[key]]),
    ),
  );
}

function member({ shape, optional, whenMissing }: Field): z.ZodType {
  const present = schemaOf(shape);
  if (whenMissing !== undefined) return present.prefault(whenMissing);
  if (shape.kind === 'option') return present.prefault(null);
  const takesUndefined = optional || (shape.kind === 'nullable' && shape.empty !== 'null');
  return takesUndefined ? present.optional() : present;
}
