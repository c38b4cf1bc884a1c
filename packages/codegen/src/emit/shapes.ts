import type { ts } from 'ts-morph';
import { storedShape, type Field, type Shape, type UnionShape } from '#encoder';
import { cached } from '../cached.js';
import { NAMES, UNPROVABLE, childShapes } from '../derive/model.js';
import type { DerivedBean, DerivedCodec, DerivedOption, DerivedStruct } from '../derive/model.js';
import { accessCode, declareFields } from './bean.js';
import { fieldCode, plainCode, tagArguments, transientEntries } from './builders.js';
import type { FileContext } from './context.js';
import { shapeNumbering } from './identity.js';
import { JsonEmitter } from './json.js';
import { array, between, callCode, callEndingIn, object, render, type Code } from './layout.js';
import { entry, literalCode, quote } from './literals.js';
import { partPlace, type Place } from './place.js';
import { camelCase, pascalCase } from './scope.js';
import { emitWalks } from './walks.js';

/** Writes shapes as calls to the runtime's builders. Each struct, class and union is declared once. */
export class ShapeEmitter {
  readonly #file: FileContext;
  readonly #json: JsonEmitter;
  /** The types that have a name in the file. */
  readonly #typeNames: Map<ts.Type, string>;
  readonly #numberOf = shapeNumbering();
  readonly #constants = new Map<number, string>();

  constructor(file: FileContext, typeNames: ReadonlyMap<ts.Type, string>) {
    this.#file = file;
    this.#json = new JsonEmitter(file);
    this.#typeNames = new Map(typeNames);
  }

  expression(shape: Shape, place: Place): Code {
    return proved(shape, this.#code(shape, place));
  }

  #code(shape: Shape, place: Place): Code {
    const file = this.#file;
    // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- plainCode has a case for each of the rest
    switch (shape.kind) {
      case 'struct':
        return this.#once(shape, () => {
          const struct = shape as DerivedStruct;
          return this.#struct(struct, this.#typeName(struct.type, shape, place));
        });
      case 'bean':
        return this.#once(shape, () => this.#bean(shape as DerivedBean, place));
      case 'union':
        return this.#once(shape, () => this.#union(shape, place));
      case 'codec': {
        const codec = file.importValue((shape as DerivedCodec).declared);
        const type = (): string => `${file.runtime.type('StoredOf')}<typeof ${codec}>`;
        const stored = this.expression(shape.of, { type, name: `Stored${pascalCase(shape.name)}` });
        return callCode(file.builder('codec'), quote(shape.name), stored, `() => ${codec}`);
      }
      case 'option':
        if (shape.codec) return this.#libraryOption(shape as DerivedOption, place);
        if (shape.unsetTag !== undefined) {
          const name = NAMES.get(shape)?.text ?? place.name;
          const [type, tag] = [this.#aliased(name, place), quote(shape.unsetTag)];
          const union = this.#code(shape.of, { type: () => type, name });
          return callCode(`${file.builder('oneof', 'adapted')}<${type}, ${tag}>`, tag, union);
        }
        return plainCode(file, shape, (of, role) => this.#code(of, partPlace(file, place, role)));
      case 'json': {
        const type = shape.of.kind === 'unknown' ? 'unknown' : place.type();
        return callCode(`${file.builder('json')}<${type}>`, this.#json.code(shape.of, place.name));
      }
      case 'unknown':
      case 'anyOf':
      case 'lazy':
        throw new Error(`rowsmith bug: a shape of kind ${shape.kind} lies outside JSON`);
      default:
        return plainCode(file, shape, (of, role) => this.#code(of, partPlace(file, place, role)));
    }
  }

  #libraryOption({ of, declared, accessor }: DerivedOption, { type, name }: Place): Code {
    const file = this.#file;
    const held = (): string =>
      accessor === undefined
        ? 'never'
        : `${file.runtime.type('HeldOf')}<${type()}, ${quote(accessor)}>`;
    const inner = this.#code(of, { type: held, name });
    const code = accessor === undefined ? between('', inner, ' as never') : proved(of, inner);
    return callCode(
      `${file.builder('optionOf')}<${type()}, ${held()}>`,
      code,
      `() => ${file.importValue(declared)}`,
    );
  }

  #once(shape: Shape, declare: () => string): string {
    const constant = cached(this.#constants, this.#numberOf(shape), declare);
    this.#file.shapes.set(constant, shape);
    return constant;
  }

  #typeName(type: ts.Type, shape: Shape, place: Place): string {
    const wanted = pascalCase(NAMES.get(shape)?.text ?? place.name);
    return cached(this.#typeNames, type, () => this.#file.alias(wanted, place.type()));
  }

  #aliased(name: string, { type }: Place): string {
    return /^[\w$]+$/.test(type()) ? type() : this.#file.alias(pascalCase(name), type());
  }

  #declare(type: string, code: Code): string {
    const constant = this.#file.scope.mint(`${camelCase(type)}Shape`);
    this.#file.blocks.push(render(between(`const ${constant} = `, code, ';')));
    return constant;
  }

  #struct(struct: DerivedStruct, type: string): string {
    const file = this.#file;
    const { tag } = struct;
    const values = tag ? [...new Set([tag.value, ...tag.values])].map(literalCode) : [];
    const tagBuilder = (): string =>
      tag?.isOptional ? file.builder('optionalTag', 'adapted') : file.builder('tag');
    const fields = [
      ...(tag ? [entry(tag.key, callCode(tagBuilder(), ...values))] : []),
      ...struct.fields.map((field) => entry(field.key, this.#field(field, type))),
      ...transientEntries(file, struct),
    ];
    const keys = struct.fields.map(({ key }) => key);
    const objectOrder = Object.keys(Object.fromEntries(keys.map((key) => [key, key])));
    const keepsOrder = keys.every((key, at) => key === objectOrder[at]);
    const walks = emitWalks(file, struct, type);

    const definition = object([
      entry('fields', object(fields, true)),
      ...(keepsOrder ? [] : [entry('order', array(keys.map(quote)))]),
      ...(struct.isSorted ? [entry('isSorted', 'true')] : []),
      entry('code', object(walks.map(({ role, name }) => entry(role, name)))),
    ]);
    const constant = this.#declare(
      type,
      callCode(`${file.builder('struct')}<${type}>`, definition),
    );
    file.blocks.push(...walks.map(({ source }) => source));
    return constant;
  }

  #field(field: Field, owner: string): Code {
    const { key, shape, optional } = field;
    const whole = { type: () => `${owner}[${quote(key)}]`, name: owner + pascalCase(key) };
    const place = optional ? partPlace(this.#file, whole, 'present') : whole;
    return proved(shape, fieldCode(this.#file, field, this.#code(shape, place)));
  }

  #bean(bean: DerivedBean, place: Place): string {
    const file = this.#file;
    const type = this.#classType(bean, place);
    const fields = declareFields(file, bean, type);
    const struct = this.#struct(bean.of, fields);
    const known = bean.known ? bean.known.map(quote).join(' | ') || 'never' : `keyof ${type}`;
    const members = file.alias(`${type}Members`, known);
    const builder = `${file.builder('bean')}<${type}, ${fields}, ${members}>`;
    return this.#declare(
      type,
      callEndingIn(builder, [quote(bean.name), struct], accessCode(file, bean)),
    );
  }

  #classType(bean: DerivedBean, place: Place): string {
    const file = this.#file;
    if (!bean.isCustom && bean.isTypeName) return file.importValue(bean.declared);
    if (!UNPROVABLE.has(bean)) return this.#typeName(bean.of.type, bean, place);
    // The place has a readonly or a branded form of the class.
    const view = file.alias(`${pascalCase(bean.name)}View`, place.type());
    const keys = `K in keyof ${view} as Exclude<K, symbol | \`__\${string}\`>`;
    return file.alias(pascalCase(bean.name), `{ -readonly [${keys}]: ${view}[K] }`);
  }

  #union(union: UnionShape, place: Place): string {
    const file = this.#file;
    const name = pascalCase(NAMES.get(union)?.text ?? place.name);
    let alias: string | undefined;
    const whole = (): string => (alias ??= this.#aliased(name, place));

    const variants = union.variants.map((variant) => {
      const { tag } = storedShape(variant.shape) as DerivedStruct;
      const selector = [union.tag.key, tag?.value ?? null].map(literalCode).join(', ');
      const type = (): string => `${file.runtime.type('VariantOf')}<${whole()}, ${selector}>`;
      const code = this.#code(variant.shape, { type, name: name + pascalCase(variant.key) });
      return entry(variant.key, fieldCode(file, variant, code));
    });
    const [key, tags] = [quote(union.tag.key), tagArguments(union.tag)];
    const builder = file.builder('union');
    const code = object(variants, true);
    const nested =
      tags.length > 0 ? callCode(builder, key, code, ...tags) : callEndingIn(builder, [key], code);
    return this.#declare(name, union.flat ? callCode(file.runtime.value('flat'), nested) : nested);
  }
}

/** Where the compiler cannot check a shape against its type, it is told to take it on trust. */
function proved(shape: Shape, code: Code): Code {
  return isProvable(shape) ? code : between('', code, ' as never');
}

function isProvable(shape: Shape): boolean {
  const checksItself = ['struct', 'bean', 'union', 'codec'].includes(shape.kind);
  return !UNPROVABLE.has(shape) && (checksItself || childShapes(shape).every(isProvable));
}
