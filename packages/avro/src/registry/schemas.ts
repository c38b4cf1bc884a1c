import { SchemaError, oneIssue } from '#errors';
import { parseAvroSchema, type AvroType } from '#formats';
import type { Reference, Registered, RegistryClient } from './client.js';
import { SharedResults } from './shared-results.js';

/** A schema's text, and those of all that it refers to, each after its own references. */
export interface Resolved {
  readonly entry: Registered;
  readonly references: readonly Registered[];
}

export class ReferenceResolver {
  readonly #client: RegistryClient;
  readonly #versions = new SharedResults<string, Registered>();

  constructor(client: RegistryClient) {
    this.#client = client;
  }

  async resolve(entry: Registered): Promise<Resolved> {
    const references: Registered[] = [];
    const seen = new Set<string>();
    const visit = async (reference: Reference): Promise<void> => {
      const key = `${reference.version} ${reference.subject}`;
      if (seen.has(key)) return;
      seen.add(key);
      const found = await this.#versions.get(key, () => this.#client.reference(reference));
      for (const inner of found.references ?? []) await visit(inner);
      references.push(found);
    };
    for (const reference of entry.references ?? []) await visit(reference);
    return { entry, references };
  }
}

/** Throws a `SchemaError` if its messages are not plain Avro. */
export function avroTypeOf({ entry, references }: Resolved): AvroType {
  const { schemaType = 'AVRO', ruleSet } = entry;
  if (schemaType !== 'AVRO') throw notPlain(`it is ${schemaType}`);
  // Without its rules, we would read what is encrypted as it is, and write in the clear.
  const rule = [...(ruleSet?.domainRules ?? []), ...(ruleSet?.encodingRules ?? [])].find(
    ({ kind, disabled }) => kind !== 'CONDITION' && !disabled,
  );
  if (rule)
    throw notPlain(`its rule ${rule.name ?? ''} transforms the data, and rowsmith runs no rules`);
  const type = parseAvroSchema(jsonOf(entry), references.map(jsonOf));
  if (type.kind === 'bytes')
    throw notPlain("it is bytes alone, which Confluent's clients send as they are");
  return type;
}

function jsonOf({ schema }: Registered): unknown {
  try {
    return JSON.parse(schema);
  } catch {
    throw notPlain('it is no JSON');
  }
}

function notPlain(message: string): SchemaError {
  return new SchemaError(
    'the schema is not one of Avro messages',
    oneIssue('unsupported_type', message),
  );
}
