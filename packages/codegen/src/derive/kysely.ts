// Kysely's `Insertable` and `Updateable` take a timestamp, a BIGINT or a NUMERIC in several forms.
import type { ts } from 'ts-morph';
import type { Shape } from '#encoder';
import type { Deriver } from './deriver.js';
import { RUNTIME, STORED_FORM_ONLY, type DerivedCodec } from './model.js';
import { originsOf } from './properties.js';
import { splitEmpties } from './type-facts.js';

/** By the members of the union, in the order of their names: the runtime's codec, and what it stores. */
const CODECS: Readonly<Record<string, readonly [string, Shape] | undefined>> = {
  'Date | string': ['dateOrText', { kind: 'isoInstant' }],
  'bigint | number | string': ['integerOrText', { kind: 'bigint' }],
  'number | string': ['numberOrText', { kind: 'string' }],
};

/** Elsewhere such a union could hold anything, and is refused. Here it comes of a `ColumnType`. */
export function insertedColumn(
  { checker, rules, context }: Deriver,
  owner: ts.Type,
  key: string,
  type: ts.Type,
): DerivedCodec | undefined {
  const { members } = splitEmpties(type);
  if (!rules || members.length < 2 || members.length > 3) return undefined;
  // Each has `string` in it, and printing the members of every other union would be slow.
  if (!members.includes(checker.getStringType())) return undefined;
  if (context.customs.codecFor(members, type)) return undefined;
  const name = members
    .map((member) => checker.typeToString(member))
    .sort()
    .join(' | ');
  const isColumnType = (origin: ts.Type): boolean => {
    const property = origin.getProperty(key);
    const parts = property ? splitEmpties(checker.getTypeOfSymbol(property)).members : [];
    return parts.some((part) => part.getProperty('__insert__'));
  };
  const known = CODECS[name];
  if (!known || !originsOf(checker, owner, key).some(isColumnType)) return undefined;
  const [codec, of] = known;
  const declared = { module: RUNTIME, name: codec, local: codec };
  return { kind: 'codec', name, of, declared, codec: STORED_FORM_ONLY };
}
