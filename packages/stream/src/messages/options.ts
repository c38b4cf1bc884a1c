import { avroCodec, registryCodec, type AvroCodec, type RegistryCodec } from '#avro';
import { encoderOfType, type RowType } from '#dataset';
import { checkReadOptions, type ReadOptions } from '#files';
import { checkOptions, type OptionRule } from '#schema';

export interface RegistryOptions {
  /** It may hold a user and a password. */
  readonly url: string | URL;
  /** By default, `<topic>-value`. */
  readonly subject?: string | undefined;
  /** Whether a sink registers its type's own schema. If not, it writes one that the subject has. */
  readonly register?: boolean | undefined;
}

/** How each message holds its row. It is plain data, since it is sent to Spark's executors. */
export interface MessageFormat {
  readonly format: 'json' | 'avro' | 'csv' | 'text';
  /** Without one, Avro has no framing, and the type's own schema. */
  readonly registry?: (RegistryOptions & { readonly url: string }) | undefined;
}

const HEEDED = [
  'mode',
  'onMalformed',
  'unused',
  'dateFormat',
  'timestampFormat',
  'timeZone',
] as const;

/** Those options of `readRows` that have a meaning for one message. */
export type MessageReadOptions = Pick<ReadOptions, (typeof HEEDED)[number]>;

/** `own` has the rules of the source's own options. Gives the rest. */
export function readOptionsIn(given: object, own: Record<string, OptionRule>): MessageReadOptions {
  checkOptions(given, { ...Object.fromEntries(HEEDED.map((name) => [name, 'any'])), ...own });
  const options = Object.fromEntries(Object.entries(given).filter(([name]) => !(name in own)));
  checkReadOptions(options);
  return options;
}

export function topicFormat(
  type: RowType,
  topic: string,
  {
    format = 'json',
    registry,
  }: { format?: 'json' | 'avro' | undefined; registry?: RegistryOptions | undefined },
): MessageFormat {
  if (!registry) return { format };
  if (format !== 'avro') throw new TypeError("a registry is for format: 'avro'");
  checkOptions(registry, { url: 'any', subject: 'string', register: 'boolean' });
  const { url, subject = `${topic}-value`, register } = registry;
  const settled = { url: String(url), subject, register };
  // It checks its options, and sends no request.
  registryCodec(encoderOfType(type), settled);
  return { format, registry: settled };
}

type MessageCodec = RegistryCodec<unknown> | AvroCodec<unknown>;

export function avroCodecOf(type: RowType, { registry }: MessageFormat): MessageCodec {
  const encoder = encoderOfType(type);
  return registry ? registryCodec(encoder, registry) : avroCodec(encoder);
}
