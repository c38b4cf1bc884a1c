import { isRecord } from '#encoder';
import { SchemaError, describeValue, oneIssue, type Path } from '#errors';
import { PRIMITIVES, avroNameOf, leastSizeOf } from './types.js';
import type { Attributes, AvroField, AvroRecord, AvroType, AvroUnion } from './types.js';

/** Far beyond what a type can read, and well within the stack. */
const MAX_NESTING = 600;

/**
 * Parses a schema's JSON value, or throws a `SchemaError`. `references` define the names that it
 * uses and does not define; each may use those before it.
 */
export function parseAvroSchema(json: unknown, references: readonly unknown[] = []): AvroType {
  const names = new Map<string, AvroType>();
  const top: Scope = { namespace: '', path: [], depth: 0, holders: [] };
  for (const reference of references) new Parser(names).parse(reference, top);
  return new Parser(names).parse(json, top);
}

interface Scope {
  readonly namespace: string;
  readonly path: Path;
  readonly depth: number;
  /** The records that hold this place with no union, array or map in between. */
  readonly holders: readonly AvroType[];
}

function invalid({ path }: Scope, message: string): SchemaError {
  return new SchemaError('the Avro schema is not valid', oneIssue('malformed', message, path));
}

class Parser {
  readonly #names: Map<string, AvroType>;
  /** Two references may each have a copy of one type, but one schema may not define it twice. */
  readonly #defined = new Set<string>();

  constructor(names: Map<string, AvroType>) {
    this.#names = names;
  }

  parse(json: unknown, outer: Scope): AvroType {
    if (outer.depth > MAX_NESTING)
      throw invalid({ ...outer, path: [] }, `it is nested more than ${MAX_NESTING} levels deep`);
    const scope = { ...outer, depth: outer.depth + 1 };
    if (typeof json === 'string') return this.#byName(json, {}, scope);
    if (Array.isArray(json)) return this.#union(json, { ...scope, holders: [] });
    if (!isRecord(json)) throw invalid(scope, `expected a type, got ${describeValue(json)}`);

    const { type, items, values, size, symbols } = json;
    if (typeof type !== 'string') return this.parse(type, scope);
    const attributes = json;
    switch (type) {
      case 'array':
        return { kind: type, items: this.parse(items, { ...scope, holders: [] }), attributes };
      case 'map':
        return { kind: type, values: this.parse(values, { ...scope, holders: [] }) };
      case 'fixed':
        if (typeof size !== 'number' || !Number.isSafeInteger(size) || size < 0)
          throw invalid(scope, `expected the size of a fixed, got ${describeValue(size)}`);
        return this.#define({ kind: type, name: fullName(json, scope), size, attributes }, scope);
      case 'enum': {
        if (!Array.isArray(symbols) || !symbols.every((one) => typeof one === 'string'))
          throw invalid(scope, "an enum's symbols must be an array of strings");
        checkDistinct(symbols, 'symbol', scope);
        const name = fullName(json, scope);
        return this.#define({ kind: type, name, symbols: [...symbols], attributes }, scope);
      }
      case 'record':
      case 'error':
        return this.#record(json, scope);
      default:
        return this.#byName(type, json, scope);
    }
  }

  #byName(name: string, attributes: Attributes, scope: Scope): AvroType {
    const kind = PRIMITIVES.find((one) => one === name);
    if (kind) return { kind, attributes };
    const type = this.#names.get(qualified(name, scope.namespace)) ?? this.#names.get(name);
    if (!type) throw invalid(scope, `no type named ${describeValue(name)} is defined before this`);
    if (scope.holders.includes(type))
      throw invalid(scope, `${name} always holds itself, so no value of it could end`);
    return type;
  }

  #define<T extends AvroType & { name: string }>(type: T, scope: Scope): T {
    if (this.#defined.has(type.name)) throw invalid(scope, `${type.name} is defined twice`);
    this.#defined.add(type.name);
    this.#names.set(type.name, type);
    return type;
  }

  #union(json: readonly unknown[], scope: Scope): AvroUnion {
    const branches = json.map((branch) => this.parse(branch, scope));
    if (branches.some(({ kind }) => kind === 'union'))
      throw invalid(scope, 'a union cannot be a branch of another');
    // A named type may be called `map` or `array`.
    const names = branches.map((one) => ('name' in one ? 'named ' : '') + avroNameOf(one));
    checkDistinct(names, 'branch', scope);
    return { kind: 'union', branches };
  }

  #record(attributes: Attributes, scope: Scope): AvroRecord {
    const name = fullName(attributes, scope);
    if (!Array.isArray(attributes.fields)) throw invalid(scope, `${name} has no array of fields`);
    const [fields, sizedFields]: AvroField[][] = [[], []];
    // A record that its own fields refer to has a union, an array or a map, and so a byte at least.
    const record = { kind: 'record' as const, name, fields, sizedFields, leastSize: 1, attributes };
    this.#define(record, scope);

    const namespace = name.slice(0, Math.max(0, name.lastIndexOf('.')));
    const holders = [...scope.holders, record];
    for (const field of attributes.fields as unknown[]) {
      if (!isRecord(field) || typeof field.name !== 'string')
        throw invalid(scope, `a field of ${name} has no name`);
      const path = [...scope.path, field.name];
      const type = this.parse(field.type, { ...scope, namespace, path, holders });
      const parsed = { name: field.name, type, attributes: field };
      fields.push(parsed);
      if (leastSizeOf(type) > 0) sizedFields.push(parsed);
    }
    checkDistinct(
      fields.map((field) => field.name),
      'field',
      scope,
    );
    record.leastSize = fields.reduce((sum, { type }) => sum + leastSizeOf(type), 0);
    return record;
  }
}

function fullName({ type, name, namespace }: Attributes, scope: Scope): string {
  if (typeof name !== 'string' || name === '')
    throw invalid(scope, `this ${String(type)} has no name`);
  return qualified(name, typeof namespace === 'string' ? namespace : scope.namespace);
}

function qualified(name: string, namespace: string): string {
  if (name.includes('.')) return name.replace(/^\./, '');
  return namespace === '' ? name : `${namespace}.${name}`;
}

function checkDistinct(names: readonly string[], what: string, scope: Scope): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(name)) throw invalid(scope, `the ${what} ${name} is there twice`);
    seen.add(name);
  }
}
