import { isInheritedKey, type Field } from '#encoder';
import type { DerivedStruct } from '../derive/model.js';
import type { FileContext } from './context.js';
import { between, functionOf, object, type Code } from './layout.js';
import { entry, literalCode, member, quote } from './literals.js';

/**
 * One of the functions that walk a struct's fields. `StructCode` says what each is for. Only those
 * on the paths that take millions of rows are generated, and loops serve for the others.
 */
export interface Walk {
  readonly role: 'parse' | 'write' | 'read';
  readonly name: string;
  readonly source: string;
}

/** The compiler gives up on a function with some 2,000 branches. Loops serve a wider struct. */
const MOST_OPTIONAL_FIELDS = 400;

export function emitWalks(file: FileContext, struct: DerivedStruct, type: string): Walk[] {
  const { fields } = struct;
  const isTooWide = fields.filter(({ optional }) => optional).length > MOST_OPTIONAL_FIELDS;
  return fields.length === 0 || isTooWide ? [] : new WalkEmitter(file, struct, type).walks();
}

class WalkEmitter {
  readonly #file: FileContext;
  readonly #struct: DerivedStruct;
  readonly #type: string;

  constructor(file: FileContext, struct: DerivedStruct, type: string) {
    this.#file = file;
    this.#struct = struct;
    this.#type = type;
  }

  walks(): Walk[] {
    const { fields } = this.#struct;
    const type = this.#type;
    const name = type[0].toUpperCase() + type.slice(1);
    const value = `value: ${type}`;
    const converters = `fields: ${this.#of('Converters')}`;

    return [
      this.#walk(
        'parse',
        `parse${name}`,
        [`input: ${this.#of('Input')}`, converters],
        type,
        this.#build((field) => this.#convert('fields', 'parse', field, 'input')),
      ),
      this.#walk(
        'write',
        `write${name}`,
        [value, `columns: ${this.#of('Writers')}`],
        'void',
        fields.map((field) => `${this.#convert('columns', 'write', field)};`),
      ),
      this.#walk(
        'read',
        `read${name}`,
        ['index: number', `columns: ${this.#of('Readers')}`],
        type,
        this.#build(({ key }) => `${member('columns', key)}.read(index)`),
      ),
    ];
  }

  #walk(
    role: Walk['role'],
    wanted: string,
    parameters: string[],
    returns: string,
    body: Code[],
  ): Walk {
    const name = this.#file.scope.mint(wanted);
    return { role, name, source: functionOf(name, parameters, returns, body) };
  }

  #of(helper: string): string {
    return `${this.#file.runtime.type(helper)}<${this.#type}>`;
  }

  /** `fields.qty.toRow(value.qty)`. */
  #convert(workers: string, method: string, { key }: Field, source = 'value'): string {
    return `${member(workers, key)}.${method}(${this.#get(source, key)})`;
  }

  #get(source: string, key: string): string {
    if (!isInheritedKey(key)) return member(source, key);
    return `${this.#file.runtime.value('getOwn')}(${source}, ${quote(key)})`;
  }

  #set(target: string, key: string, value: string): string {
    if (!isInheritedKey(key)) return `${member(target, key)} = ${value};`;
    return `${this.#file.runtime.value('setOwn')}(${target}, ${quote(key)}, ${value});`;
  }

  /** The fields that an object literal can hold, and those that must be added to it in turn. */
  #split(): [Field[], Field[]] {
    const { fields } = this.#struct;
    const first = fields.findIndex(({ key, optional }) => optional || isInheritedKey(key));
    return first < 0 ? [[...fields], []] : [fields.slice(0, first), fields.slice(first)];
  }

  /** Statements that return an object, with its keys in order and without its absent fields. */
  #build(valueOf: (field: Field, at: number) => string): Code[] {
    const [head, rest] = this.#split();
    const { tag } = this.#struct;
    const cast =
      tag?.isEnum && typeof tag.value === 'string' ? ` as ${this.#type}[${quote(tag.key)}]` : '';
    const literal = objectOf([
      ...(tag ? [entry(tag.key, literalCode(tag.value) + cast)] : []),
      ...head.map((field, at) => entry(field.key, valueOf(field, at))),
    ]);
    if (rest.length === 0 && !this.#struct.isBranded) return [between('return ', literal, ';')];

    const isComplete =
      !tag &&
      !this.#struct.isBranded &&
      this.#struct.fields.every(({ key, optional }) => optional && !isInheritedKey(key));
    const additions = rest.map((field, at) => {
      const value = valueOf(field, head.length + at);
      if (!field.optional) return this.#set('value', field.key, value);
      return `if ((part = ${value}) !== undefined) ${this.#set('value', field.key, 'part')}`;
    });
    return [
      between(`const value: ${this.#of('Draft')} = `, literal, ';'),
      ...(rest.some(({ optional }) => optional) ? ['let part;'] : []),
      ...additions,
      isComplete ? 'return value;' : `return value as ${this.#type};`,
    ];
  }
}

function objectOf(entries: readonly Code[]): Code {
  return object(entries, entries.length > 1);
}
