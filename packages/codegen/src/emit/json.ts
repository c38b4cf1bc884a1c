import { resolved, type Shape } from '#encoder';
import { NAMES, childShapes } from '../derive/model.js';
import type { DerivedBean, DerivedCodec, DerivedOption, DerivedStruct } from '../derive/model.js';
import { accessCode, declareFields } from './bean.js';
import { fieldCode, plainCode, transientEntries } from './builders.js';
import type { FileContext } from './context.js';
import { between, callCode, callEndingIn, object, render, type Code } from './layout.js';
import { entry, quote } from './literals.js';
import { camelCase, pascalCase } from './scope.js';

/**
 * Writes the shapes of what is stored as JSON. They may refer to each other in circles, so each
 * one that has a constant reaches the others through a thunk.
 */
export class JsonEmitter {
  readonly #file: FileContext;
  readonly #constants = new Map<Shape, string>();

  constructor(file: FileContext) {
    this.#file = file;
  }

  code(declared: Shape, placeName: string): Code {
    const shape = resolved(declared);
    const known = this.#constants.get(shape);
    if (known !== undefined) return known;
    const isNamed = NAMES.has(shape) && shape.kind !== 'codec' && childShapes(shape).length > 0;
    const hasConstant =
      isNamed || shape !== declared || shape.kind === 'struct' || shape.kind === 'bean';
    if (!hasConstant) return this.#body(shape, placeName);

    const file = this.#file;
    const name = pascalCase(NAMES.get(shape)?.text ?? placeName);
    const constant = file.scope.mint(`${camelCase(name)}Json`);
    this.#constants.set(shape, constant);
    file.shapes.set(constant, shape);
    const body = this.#body(shape, name);
    const isLazy = shape.kind === 'struct' || shape.kind === 'bean';
    const code = isLazy ? body : callCode(file.builder('lazy', 'json'), between('() => ', body));
    file.blocks.push(
      render(between(`const ${constant}: ${file.runtime.type('JsonType')} = `, code, ';')),
    );
    return constant;
  }

  #body(shape: ReturnType<typeof resolved>, name: string): Code {
    const file = this.#file;
    const builder = (kind: string): string => file.builder(kind, 'json');
    // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- plainCode has a case for each of the rest
    switch (shape.kind) {
      case 'unknown':
        return builder('unknown');
      case 'anyOf':
        return callCode(
          builder('anyOf'),
          ...shape.members.map((member) => this.code(member, name)),
        );
      case 'struct':
        return this.#object(shape as DerivedStruct, name);
      case 'bean': {
        const bean = shape as DerivedBean;
        const type = this.#typeOf(bean);
        const fields = declareFields(file, bean, type);
        const args = [quote(bean.name), this.code(bean.of, `${name}Fields`)];
        return callEndingIn(`${builder('bean')}<${type}, ${fields}>`, args, accessCode(file, bean));
      }
      case 'codec': {
        const codec = file.importValue((shape as DerivedCodec).declared);
        return callCode(
          builder('codec'),
          quote(shape.name),
          this.code(shape.of, `Stored${name}`),
          `() => ${codec}`,
        );
      }
      case 'option': {
        if (!shape.codec) return plainCode(file, shape, (of) => this.code(of, name));
        const codec = file.importValue((shape as DerivedOption).declared);
        return callCode(builder('optionOf'), this.code(shape.of, name), `() => ${codec}`);
      }
      case 'json':
      case 'union':
        throw new Error(`rowsmith bug: a shape of kind ${shape.kind} lies inside JSON`);
      default:
        return plainCode(file, shape, (of) => this.code(of, name));
    }
  }

  #object(struct: DerivedStruct, name: string): Code {
    const file = this.#file;
    const fields = struct.fields.map((field) =>
      entry(
        field.key,
        fieldCode(file, field, this.code(field.shape, name + pascalCase(field.key))),
      ),
    );
    const thunk = between(
      '() => (',
      object([...fields, ...transientEntries(file, struct)], true),
      ')',
    );
    const rest = struct.rest ? [between('() => ', this.code(struct.rest, `${name}Value`))] : [];
    return callCode(file.builder('object', 'json'), thunk, ...rest);
  }

  #typeOf({ declared, name, isCustom, isTypeName }: DerivedBean): string {
    const file = this.#file;
    const value = file.importValue(declared);
    if (isCustom) return file.alias(name, `${file.runtime.type('TypeOf')}<typeof ${value}>`);
    return isTypeName ? value : file.alias(`Any${name}`, `typeof ${value}.prototype`);
  }
}
