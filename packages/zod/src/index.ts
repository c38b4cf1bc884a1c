import { z } from 'zod';
import {
  Fault,
  coreOf,
  createEncoder,
  isInheritedKey,
  isRecord,
  jsonSchemaOf,
  mayAllBeEmpty,
  perShape,
} from '#encoder';
import type { Encoder, Field, Shape, StructShape } from '#encoder';

/**
 * A zod schema that accepts what `encoder.parse` accepts, and gives what it gives. Structs, arrays
 * and nulls become zod's own. The rest has its JSON Schema as metadata, for `z.toJSONSchema`.
 */
export function toZod<T>(encoder: Encoder<T>): z.ZodType<T> {
  const { shape, refinement } = coreOf(encoder);
  const schema = schemaOf(shape) as z.ZodType<T>;
  if (!refinement) return schema;
  return schema.transform((value, context) => {
    try {
      return refinement.judge(value) as T;
    } catch (thrown) {
      if (thrown instanceof Fault) return refuse(thrown.issues, context);
      throw thrown;
    }
  });
}

function refuse(issues: Readonly<Fault['issues']>, context: z.RefinementCtx): never {
  for (const { path, message } of issues)
    context.addIssue({ code: 'custom', path: [...path], message });
  return z.NEVER;
}

const schemaOf: (shape: Shape) => z.ZodType = perShape((shape): z.ZodType => {
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- parsed suits every kind
  switch (shape.kind) {
    case 'struct':
      // zod reads such keys through the prototype, and skips `__proto__`.
      return shape.constants || shape.fields.some(({ key }) => isInheritedKey(key))
        ? parsed(shape)
        : object(shape);
    case 'array':
      return z.array(schemaOf(shape.of));
    case 'nullable':
      if (shape.empty === 'null') return schemaOf(shape.of).nullable();
      return parsed(shape);
    case 'boolean':
      return z.boolean();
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

/** Leaves the last word to rowsmith's own `parse`, so that the two cannot disagree. */
function parsed(shape: Shape, input: z.ZodType = z.unknown()): z.ZodType {
  const { safeParse } = createEncoder<unknown>('the value', shape);
  return input.meta(metadataOf(shape)).transform((value, context) => {
    const result = safeParse(value);
    return result.success ? result.data : refuse(result.error.issues, context);
  });
}

let recursiveCount = 0;

function metadataOf(shape: Shape): Record<string, unknown> {
  const metadata: Record<string, unknown> = jsonSchemaOf('', shape);
  delete metadata.$schema;
  delete metadata.title;
  if (!metadata.$defs) return metadata;
  // With `$id`, its references resolve within it. With `id`, zod writes it only once.
  const id = `Json${++recursiveCount}`;
  const { $defs, ...body } = metadata;
  return { id, $id: `urn:rowsmith:${id}`, $defs, allOf: [body] };
}

function object({ fields }: StructShape): z.ZodType {
  const schema = z.object(Object.fromEntries(fields.map((field) => [field.key, member(field)])));
  // zod keeps `{ x: undefined }` and leaves out a missing key. `parse` goes by the field's type.
  const tidied = schema.overwrite((value) =>
    Object.fromEntries(
      fields
        .filter(({ key, optional }) => !optional || value[key] !== undefined)
        .map(({ key }) => [key, value[key]]),
    ),
  );
  // zod takes a `Map` or a `Date` for an object without keys.
  const asRecord = (input: unknown): unknown => (isRecord(input) ? input : null);
  return mayAllBeEmpty(fields) ? z.preprocess(asRecord, tidied) : tidied;
}

function member({ shape, optional, whenMissing }: Field): z.ZodType {
  const present = schemaOf(shape);
  if (whenMissing !== undefined) return present.prefault(whenMissing);
  if (shape.kind === 'option') return present.prefault(null);
  const takesUndefined = optional || (shape.kind === 'nullable' && shape.empty !== 'null');
  return takesUndefined ? present.optional() : present;
}
