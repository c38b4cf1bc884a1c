import ts from 'typescript';
import { firstOf, remembered, type Analysis } from '../analysis.js';
import { admittedBy, spelledBy } from './nullish.js';
import { ITEM, RESULT, type Part, type Step } from './path.js';
import {
  genericOf,
  hasProperties,
  membersOf,
  promisedType,
  typeArgumentsOf,
  typeParametersOf,
  varianceOf,
} from './shapes.js';
import { someOf } from './tagged.js';

export interface OptionType {
  readonly type: ts.Type;
  /** The type of the value that its Some holds. */
  readonly payload: ts.Type;
  /** Where the type is declared, and so where its functions are found. */
  readonly symbol: ts.Symbol | undefined;
  /** The property that holds the value, if an object literal can make the Some. */
  readonly field?: string;
  /** The property that says which case it is, if it is a tagged union. */
  readonly tag?: string;
  /** Whether its library throws rather than make a Some of null. */
  readonly refusesNull?: boolean;
}

/** Pairs of members by which an Option says which of the two it is. */
const CASE_TESTS = [
  ['isSome', 'isNone'],
  ['isJust', 'isNothing'],
  ['isPresent', 'isEmpty'],
  ['isPresent', 'orElse'],
  ['isPresent', 'get'],
];

/** Knows an Option by its structure, whatever it is called and whoever wrote it. */
export const optionType = remembered(
  undefined,
  (analysis, type: ts.Type): OptionType | undefined => {
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.UnionOrIntersection))) return undefined;
    if (analysis.optionTypes.length === 0 && isFunctionType(type)) return undefined;
    const generic = genericOf(type);
    if (generic !== type && !optionType(analysis, generic)) return undefined;
    const members = membersOf(type).filter((member) => !spelledBy(member));
    const option =
      byName(analysis, type) ??
      byMethods(analysis, type, members) ??
      byTags(analysis, type, members);
    if (!option || type.getCallSignatures().length > 0) return undefined;
    return { ...option, refusesNull: members.some((member) => refusesNull(analysis, member)) };
  },
);

function byName(analysis: Analysis, type: ts.Type): OptionType | undefined {
  if (analysis.optionTypes.length === 0) return undefined;
  const isListed = (symbol?: ts.Symbol): boolean =>
    analysis.optionTypes.includes(symbol?.name ?? '');
  const [symbol, payload] = isListed(type.aliasSymbol)
    ? [type.aliasSymbol, type.aliasTypeArguments?.at(0)]
    : [type.getSymbol(), typeArgumentsOf(analysis, type).at(0)];
  if (!payload || !isListed(symbol)) return undefined;
  const field = membersOf(type)
    .flatMap((member) => member.getProperties())
    .find((property) => analysis.checker.getTypeOfSymbol(property) === payload);
  return { type, payload, symbol, ...(field && { field: field.name }) };
}

/** A class or interface of one type parameter that can say which of the two it is. */
function byMethods(analysis: Analysis, type: ts.Type, members: ts.Type[]): OptionType | undefined {
  const knowsItsCase = (member: ts.Type): boolean =>
    CASE_TESTS.some((names) => hasProperties(member, ...names));
  if (!members.every(knowsItsCase)) return undefined;
  const candidates = members
    .flatMap((member) => (member.isIntersection() ? member.types : [member]))
    .filter((part) => typeParametersOf(part).length === 1)
    .map((part) => ({ type, payload: typeArgumentsOf(analysis, part)[0], symbol: part.symbol }));
  return candidates.find(({ payload }) => !(payload.flags & ts.TypeFlags.Never)) ?? candidates[0];
}

function byTags(analysis: Analysis, type: ts.Type, members: ts.Type[]): OptionType | undefined {
  const some = someOf(analysis, members);
  return some && { ...some, type, symbol: some.symbol ?? type.aliasSymbol };
}

/** true-myth and monet say so by `T extends {}`. So does Java's `Optional`, by its contract. */
function refusesNull(analysis: Analysis, member: ts.Type): boolean {
  if (hasProperties(member, '~rowsmith.option') || isJavaOptional(member)) return true;
  const parameter = typeParametersOf(member).at(0);
  const bound = parameter && analysis.checker.getBaseConstraintOfType(parameter);
  return !!bound && !admittedBy(analysis, bound);
}

/** Java's `ofNullable` and `map` give an empty Optional for null, which their types do not say. */
export function isSafeInJava(option: OptionType, method: ts.Declaration | undefined): boolean {
  const name = ts.getNameOfDeclaration(method)?.getText();
  return (name === 'ofNullable' || name === 'map') && isJavaOptional(option.type);
}

/** An `Optional` whose code is out of sight. One that the project wrote is read like any other code. */
function isJavaOptional(type: ts.Type): boolean {
  const declaration = type.getSymbol()?.declarations?.at(0);
  const test = type.getProperty('isPresent');
  if (!declaration || !test || !(test.flags & ts.SymbolFlags.Method)) return false;
  return (
    declaration.getSourceFile().isDeclarationFile ||
    !ts.isClassLike(declaration) ||
    !!(ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient)
  );
}

/** By its symbol, which spares working out the signatures of every instantiation. */
function isFunctionType(type: ts.Type): boolean {
  const declaration = type.getSymbol()?.declarations?.at(0);
  return declaration !== undefined && ts.isFunctionLike(declaration);
}

const DEEPEST = 3;

/** The Option that a type is, or gives once it is called, awaited or run. */
export function eventualOption(analysis: Analysis, type: ts.Type): OptionType | undefined {
  return findOption(analysis, type, 0)?.option;
}

/** The way from a value of the type to what that Option holds. */
export function routeToPayload(analysis: Analysis, type: ts.Type): readonly Step[] | undefined {
  return findOption(analysis, type, 0)?.route;
}

interface Found {
  readonly option: OptionType;
  readonly route: readonly Step[];
}

function findOption(analysis: Analysis, type: ts.Type, depth: number): Found | undefined {
  const option = optionType(analysis, type);
  if (option || depth === DEEPEST) return option && { option, route: [ITEM] };
  return firstOf(outputsOf(analysis, type), ([steps, output]) => {
    const found = findOption(analysis, output, depth + 1);
    return found && { option: found.option, route: [...steps, ...found.route] };
  });
}

const isOtherThenable = remembered(false, (analysis, generic: ts.Type): boolean => {
  const isOwnClass =
    typeParametersOf(generic).length > 0 && generic.getSymbol()?.name !== 'Promise';
  const promised = isOwnClass && promisedType(analysis, generic);
  return !!promised && !optionType(analysis, promised);
});

function outputsOf(analysis: Analysis, type: ts.Type): readonly Part[] {
  // Awaiting each of an ORM's query types is slow, so their generic type is asked first.
  const isOption = (it: ts.Type): boolean => optionType(analysis, it) !== undefined;
  if (isOtherThenable(analysis, genericOf(type)) && !typeArgumentsOf(analysis, type).some(isOption))
    return [];
  const promised = promisedType(analysis, type);
  if (promised) return [[[], promised]];
  if (!(type.flags & ts.TypeFlags.Object)) return [];
  if (genericOf(type).getCallSignatures().length > 0) {
    return type.getCallSignatures().map((signature) => [[RESULT], signature.getReturnType()]);
  }
  // An `Effect<out A>` gives an A, where an `Eq<A>` only describes one.
  const gives = (slot: number): boolean =>
    analysis.checker.isArrayType(type) || varianceOf(typeParametersOf(type)[slot]) === 'out';
  return typeArgumentsOf(analysis, type).flatMap((output, slot): Part[] =>
    gives(slot) ? [[[{ kind: 'item', slot }], output]] : [],
  );
}
