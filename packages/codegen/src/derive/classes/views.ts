import { ts } from 'ts-morph';
import type { Deriver } from '../deriver.js';
import { sourcesOf } from '../properties.js';
import { isBrandKey, isFromLib, isSymbolKeyed } from '../type-facts.js';
import { isClassType } from './class.js';

/** The class, or the type with a codec, that `type` is a `Readonly` or a branded form of. */
export function viewedType(deriver: Deriver, type: ts.Type): ts.Type | undefined {
  const { checker, context } = deriver;
  const isSpecial = (one: ts.Type): boolean =>
    isClassType(deriver, one) || context.customs.codecFor([one]) !== undefined;
  const isBrand = (part: ts.Type): boolean =>
    part
      .getProperties()
      .every((key) => (isSymbolKeyed(key) ? isBrandKey(checker, key) : key.name.startsWith('__')));
  if (context.customs.codecFor([type])) return undefined;

  const alias = type.getSymbol()?.declarations?.[0]?.parent;
  const isReadonly =
    alias !== undefined &&
    ts.isTypeAliasDeclaration(alias) &&
    alias.name.text === 'Readonly' &&
    isFromLib(context.program, type);
  const parts = type.isIntersection()
    ? type.types.filter((part) => isSpecial(part) || !isBrand(part))
    : isReadonly
      ? sourcesOf(checker, type)
      : [];
  if (parts.length !== 1) return undefined;
  return isSpecial(parts[0]) ? parts[0] : viewedType(deriver, parts[0]);
}
