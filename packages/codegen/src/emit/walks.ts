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
  if (fields.length === 0 || isTooWide) return [];

  const typed = (helper: string): string => `${file.runtime.type(helper)}<${type}>`;
  const walk = (role: Walk['role'], parameters: string[], returns: string, body: Code[]): Walk => {
    const name = file.scope.mint(role + type[0].toUpperCase() + type.slice(1));
    return { role, name, source: functionOf(name, parameters, returns, body) };
  };
  const get = (source: string, key: string): string =>
    isInheritedKey(key)
      ? `${file.runtime.value('getOwn')}(${source}, ${quote(key)})`
      : member(source, key);
  const parse = ({ key }: Field): string => `${member('fields', key)}.parse(${get('input', key)})`;
  const write = ({ key }: Field): string =>
    `${member('columns', key)}.write(${get('value', key)});`;
  const read = ({ key }: Field): string => `${member('columns', key)}.read(index)`;
  const build = (valueOf: typeof read): Code[] => buildObject(file, struct, type, valueOf);

  const converters = `fields: ${typed('Converters')}`;
  return [
    walk('parse', [`input: ${typed('Input')}`, converters], type, build(parse)),
    walk('write', [`value: ${type}`, `columns: ${typed('Writers')}`], 'void', fields.map(write)),
    walk('read', ['index: number', `columns: ${typed('Readers')}`], type, build(read)),
  ];
}

/** Statements that return an object, with its keys in order and without its absent fields. */
function buildObject(
  file: FileContext,
  { fields, tag, isBranded }: DerivedStruct,
  type: string,
  valueOf: (field: Field) => string,
): Code[] {
  // An object literal holds the fields up to this one. The rest must be added to it in turn.
  const first = fields.findIndex(({ key, optional }) => optional || isInheritedKey(key));
  const head = first < 0 ? fields : fields.slice(0, first);
  const rest = fields.slice(head.length);
  const cast = tag?.isEnum && typeof tag.value === 'string' ? ` as ${type}[${quote(tag.key)}]` : '';
  const entries = [
    ...(tag ? [entry(tag.key, literalCode(tag.value) + cast)] : []),
    ...head.map((field) => entry(field.key, valueOf(field))),
  ];
  const literal = object(entries, entries.length > 1);
  if (rest.length === 0 && !isBranded) return [between('return ', literal, ';')];

  const set = (key: string, part: string): string =>
    isInheritedKey(key)
      ? `${file.runtime.value('setOwn')}(value, ${quote(key)}, ${part});`
      : `${member('value', key)} = ${part};`;
  const additions = rest.map((field) =>
    field.optional
      ? `if ((part = ${valueOf(field)}) !== undefined) ${set(field.key, 'part')}`
      : set(field.key, valueOf(field)),
  );
  const isComplete =
    !tag && !isBranded && fields.every(({ key, optional }) => optional && !isInheritedKey(key));
  return [
    between(`const value: ${file.runtime.type('Draft')}<${type}> = `, literal, ';'),
    ...(rest.some(({ optional }) => optional) ? ['let part;'] : []),
    ...additions,
    isComplete ? 'return value;' : `return value as ${type};`,
  ];
}
