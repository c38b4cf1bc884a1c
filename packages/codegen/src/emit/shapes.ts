import type { Field, Shape } from '#encoder';
import { UNPROVABLE, partsOf, type DerivedStruct } from '../derive/model.js';
import type { FileContext } from './context.js';
import { array, between, call, object, render, type Code } from './layout.js';
import { entry, json, literal, quote } from './literals.js';
import { camelCase, pascalCase } from './scope.js';
import { emitWalks } from './walks.js';

/**
 * How to refer to the type at some place. A nested type is reached from the root, as in
 * `Order['items'][number]`, because it may be anonymous, unexported or generic.
 */
export interface Place {
  readonly type: string;
  /** What to call the type there if it has no name. */
  readonly name: string;
}

const NULLABLE_BUILDERS = { null: 'nullable', undefined: 'orUndefined', either: 'nullish' };

/** Writes shapes as calls to the runtime's builders. Each struct is declared once a file. */
export class ShapeEmitter {
  readonly #file: FileContext;
  readonly #importedTypes: ReadonlyMap<Shape, string>;
  readonly #constants = new Map<Shape, string>();

  constructor(file: FileContext, importedTypes: ReadonlyMap<Shape, string>) {
    this.#file = file;
    this.#importedTypes = importedTypes;
  }

  expression(shape: Shape, place: Place): Code {
    const code = this.#provable(shape, place);
    return isProvable(shape) ? code : between('', code, ' as never');
  }

  #provable(shape: Shape, { type, name }: Place): Code {
    const { runtime } = this.#file;
    // A thunk, so that a helper type is imported only if a struct's alias comes to use it.
    const part = (of: Shape, typeOf: () => string, suffix = ''): Code =>
      this.#provable(of, { type: this.#needsAlias(of) ? typeOf() : '', name: name + suffix });
    const item = (): string => `${runtime.type('ItemOf')}<${type}>`;

    switch (shape.kind) {
      case 'struct':
        return this.#constants.get(shape) ?? this.#declare(shape as DerivedStruct, { type, name });
      case 'nullable':
        return this.#build(
          NULLABLE_BUILDERS[shape.empty],
          part(shape.of, () => nonNullable(type)),
        );
      case 'option':
        return this.#build('option', part(shape.of, item));
      case 'array':
        return this.#build(
          'array',
          part(shape.of, () => `${type}[number]`, 'Item'),
        );
      case 'set':
        return this.#build('set', part(shape.of, item, 'Item'));
      case 'map':
      case 'record': {
        const key = part(shape.key, () => `${runtime.type('KeyOf')}<${type}>`, 'Key');
        return this.#build(shape.kind, key, part(shape.value, item, 'Value'));
      }
      case 'tuple':
        return this.#build(
          'tuple',
          ...shape.items.map((of, at) => part(of, () => `${type}[${at}]`, `Item${at + 1}`)),
        );
      case 'decimal':
        return this.#build('decimal', literal(shape.precision), literal(shape.scale));
      case 'oneOf':
        return this.#build('oneOf', array(shape.members.map(literal)));
      case 'template':
        return this.#build(
          'template',
          array(shape.texts.map(quote)),
          array(shape.holes.map(quote)),
        );
      default:
        return this.#builder(shape.kind);
    }
  }

  #needsAlias(shape: Shape): boolean {
    if (shape.kind !== 'struct') return partsOf(shape).some((part) => this.#needsAlias(part));
    return !this.#constants.has(shape) && !this.#importedTypes.has(shape);
  }

  #builder(name: string): string {
    return `${this.#file.runtime.value('shape')}.${name}`;
  }

  #build(name: string, ...args: Code[]): Code {
    return call(this.#builder(name), ...args);
  }

  #declare(struct: DerivedStruct, place: Place): string {
    const { scope, blocks } = this.#file;
    let type = this.#importedTypes.get(struct);
    if (type === undefined) {
      type = scope.mint(pascalCase(struct.name ?? place.name));
      blocks.push(`type ${type} = ${place.type};`);
    }

    const fields = [
      ...struct.fields.map((field) => entry(field.key, this.#field(field, type))),
      ...struct.transient.map((key) => entry(key, this.#builder('transient'))),
    ];
    const keys = struct.fields.map(({ key }) => key);
    const objectOrder = Object.keys(Object.fromEntries(keys.map((key) => [key, key])));
    const keepsOrder = keys.every((key, at) => key === objectOrder[at]);
    const walks = emitWalks(this.#file, struct, type);

    const constant = scope.mint(`${camelCase(type)}Shape`);
    const definition = object([
      entry('fields', object(fields, true)),
      ...(keepsOrder ? [] : [entry('order', array(keys.map(quote)))]),
      entry(
        'code',
        object(
          walks.map(({ role, name }) => entry(role, name)),
          true,
        ),
      ),
    ]);
    const builder = call(`${this.#builder('struct')}<${type}>`, definition);
    blocks.push(
      render(between(`const ${constant} = `, builder, ';')),
      ...walks.map(({ source }) => source),
    );
    this.#constants.set(struct, constant);
    return constant;
  }

  #field(field: Field, owner: string): Code {
    const { key, column = key, renamedFrom, whenMissing, optional } = field;
    const type = `${owner}[${quote(key)}]`;
    const place = { type: optional ? nonNullable(type) : type, name: owner + pascalCase(key) };
    const shape = this.#provable(field.shape, place);
    const tags = [
      ...(column === key ? [] : [entry('column', quote(column))]),
      ...(renamedFrom ? [entry('renamedFrom', array(renamedFrom.map(quote)))] : []),
      ...(whenMissing === undefined ? [] : [entry('whenMissing', json(whenMissing))]),
    ];
    const args = tags.length === 0 ? [shape] : [shape, object(tags)];
    const code = optional
      ? this.#build('optional', ...args)
      : tags.length > 0
        ? this.#build('field', ...args)
        : shape;
    return isProvable(field.shape) ? code : between('', code, ' as never');
  }
}

function nonNullable(type: string): string {
  return /^NonNullable<.*>$/.test(type) ? type : `NonNullable<${type}>`;
}

function isProvable(shape: Shape): boolean {
  return shape.kind === 'struct' || (!UNPROVABLE.has(shape) && partsOf(shape).every(isProvable));
}
