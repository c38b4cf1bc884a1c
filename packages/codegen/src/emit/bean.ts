import type { DerivedBean, Setter } from '../derive/model.js';
import type { FileContext } from './context.js';
import { array, between, callCode, object, type Code } from './layout.js';
import { entry, keyCode, member, quote } from './literals.js';

/** Declares the plain type of a class's fields, and gives its name. */
export function declareFields(
  file: FileContext,
  { of, getters }: DerivedBean,
  type: string,
): string {
  const name = file.scope.mint(`${type}Fields`);
  const optional = new Set(of.fields.flatMap((field) => (field.optional ? [field.key] : [])));
  const lines = [...getters].map(([key, getter]) => {
    const held = `${type}[${quote(getter.name)}]`;
    const label = keyCode(key) + (optional.has(key) ? '?' : '');
    return `  ${label}: ${getter.isMethod ? `ReturnType<${held}>` : held};`;
  });
  const body = ['{', ...lines, '}'].join('\n');
  file.blocks.push(lines.length > 0 ? `interface ${name} ${body}` : `type ${name} = object;`);
  return name;
}

/** The functions that take a class apart and put it together, by calling its members. */
export function accessCode(file: FileContext, bean: DerivedBean): Code {
  const declared = file.importValue(bean.declared);
  const type = bean.isCustom ? `${declared}.type` : declared;
  const getters = [...bean.getters].map(([key, { name, isMethod }]) =>
    entry(key, member('bean', name) + (isMethod ? '()' : '')),
  );
  const settersCode = (setters: readonly Setter[]): Code =>
    object(
      setters.map((setter) => entry(setter.key, `(bean, fields) => ${setCode(file, setter)}`)),
      setters.length > 0,
    );
  return object(
    [
      `isInstance: (value) => value instanceof ${type}`,
      between(`fieldsOf: (${getters.length > 0 ? 'bean' : ''}) => (`, object(getters), ')'),
      between('create: ', createCode(bean, declared, type)),
      ...(bean.setters.length > 0 ? [entry('set', settersCode(bean.setters))] : []),
      ...(bean.repairs ? [entry('repair', settersCode(bean.repairs))] : []),
      ...(bean.defaulted.length > 0 ? [entry('defaulted', array(bean.defaulted.map(quote)))] : []),
    ],
    true,
  );
}

function createCode({ creation }: DerivedBean, declared: string, type: string): Code {
  if (creation.by === 'create') return `(fields) => ${declared}.create(fields)`;
  const args =
    creation.by === 'object'
      ? [object(creation.keys.map((key) => propertyCode(key, creation.optional.has(key))))]
      : creation.keys.map((key) => (key === undefined ? 'undefined' : member('fields', key)));
  return between(`(${args.length > 0 ? 'fields' : ''}) => `, callCode(`new ${type}`, ...args));
}

function setCode(
  file: FileContext,
  { key, name, isMethod, isForced, isCopying, skips }: Setter,
): string {
  const value = member('fields', key);
  if (isForced)
    return `${file.runtime.value(isCopying ? 'withField' : 'setField')}(bean, ${quote(name)}, ${value})`;
  const target = member('bean', name);
  const set = isMethod ? `${target}(${value})` : `(${target} = ${value})`;
  return [...skips.map((empty) => `${value} !== ${empty}`), set].join(' && ');
}

export function propertyCode(key: string, isOptional: boolean): string {
  const value = member('fields', key);
  const property = `${keyCode(key)}: ${value}`;
  return isOptional ? `...(${value} !== undefined && { ${property} })` : property;
}
