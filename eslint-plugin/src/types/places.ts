import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { BOTH, NEITHER, spelledBy, unionOf, type Nullish } from './nullish.js';
import { optionType } from './option-type.js';
import { ENTRY, ITEM, RESULT, field, type Part, type Step } from './path.js';
import {
  hasObjectFlag,
  isMap,
  isTypeParameter,
  promisedType,
  typeArgumentsOf,
  typeParametersOf,
  varianceOf,
} from './shapes.js';

/** Where a value of a type gives out a `T`: `() => T[]` does so at result, item. */
export interface Place {
  readonly parameter: ts.Type;
  readonly path: readonly Step[];
  /** Listed beside it, as in `T | null`: a function that takes this keeps the null out of `T`. */
  readonly beside: Nullish;
  /** Taken out of it, as in `NonNullable<T>`: a function that gives this has dropped them. */
  readonly without: Nullish;
  /** It is in an Option already. */
  readonly isPayload: boolean;
  /** There is a promise on the path. */
  readonly isAwaited: boolean;
}

/** Generic types can unfold for ever. */
const DEEPEST = 5;
const MOST_FIELDS = 8;

const PLAIN = { path: [], beside: NEITHER, without: NEITHER, isPayload: false, isAwaited: false };

export const placesIn = remembered([], (analysis, type: ts.Type): readonly Place[] =>
  search(analysis, type, 0),
);

function search(analysis: Analysis, type: ts.Type, depth: number): Place[] {
  if (depth > DEEPEST) return [];
  const within = (inner: ts.Type): Place[] => search(analysis, inner, depth + 1);
  const amend = (places: Place[], change: (place: Place) => Partial<Place>): Place[] =>
    places.map((place) => (place.path.length === 0 ? { ...place, ...change(place) } : place));
  const under = (steps: readonly Step[], places: Place[]): Place[] =>
    places.map((place) => ({ ...place, path: [...steps, ...place.path] }));

  if (isTypeParameter(type)) {
    // The `this` type stands for its class.
    const self = type.getSymbol()?.flags ?? 0;
    if (self & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) {
      return within(analysis.checker.getDeclaredTypeOfSymbol(type.symbol));
    }
    return [{ parameter: type, ...PLAIN }];
  }
  const option = optionType(analysis, type);
  if (option) {
    const payloads = amend(within(option.payload), () => ({ isPayload: true }));
    return under([ITEM], payloads);
  }
  if (type.isUnion()) {
    return amend(type.types.flatMap(within), ({ beside }) => ({
      beside: beside | spelledBy(type),
    }));
  }
  const promised = promisedType(analysis, type);
  if (promised) return within(promised).map((place) => ({ ...place, isAwaited: true }));
  const narrowing = narrowingOf(type);
  if (narrowing) {
    const places = narrowing.of.flatMap(within);
    return amend(places, ({ without }) => ({ without: without | narrowing.without }));
  }
  return partsOf(analysis, type).flatMap(([steps, part]) => under(steps, within(part)));
}

interface Narrowing {
  readonly of: readonly ts.Type[];
  readonly without: Nullish;
}

/** Sees through the types that hold the same value as their operand: `T & {}`, `Exclude<T, U>`. */
function narrowingOf(type: ts.Type): Narrowing | undefined {
  if (type.aliasSymbol?.name === 'NoInfer')
    return { of: type.aliasTypeArguments ?? [], without: NEITHER };
  if (type.isIntersection()) {
    const isSolid = (part: ts.Type): boolean => !(part.flags & ts.TypeFlags.Instantiable);
    return {
      of: type.types,
      without: type.types.some(isSolid) ? BOTH & ~unionOf(type.types, spelledBy) : NEITHER,
    };
  }
  if (type.flags & ts.TypeFlags.Substitution) {
    return { of: [(type as ts.SubstitutionType).baseType], without: NEITHER };
  }
  if (type.flags & ts.TypeFlags.Conditional) {
    const { checkType, extendsType, root } = type as ts.ConditionalType;
    if (type.aliasSymbol?.name === 'Awaited') return { of: [checkType], without: NEITHER };
    const isExclusion =
      root.node.trueType.kind === ts.SyntaxKind.NeverKeyword &&
      root.node.falseType.getText() === root.node.checkType.getText();
    return isExclusion ? { of: [checkType], without: spelledBy(extendsType) } : undefined;
  }
  return undefined;
}

export function partsOf(analysis: Analysis, type: ts.Type): Part[] {
  if (!(type.flags & ts.TypeFlags.Object)) return [];
  const { checker } = analysis;
  const typeArguments = typeArgumentsOf(analysis, type);
  if (checker.isTupleType(type)) return typeArguments.map((part, index) => [[field(index)], part]);
  if (checker.isArrayType(type)) return [[[ITEM], typeArguments[0]]];
  const signatures = type.getCallSignatures();
  if (signatures.length > 0) return signatures.map((call) => [[RESULT], call.getReturnType()]);
  if (isMap(type))
    return [
      [[ITEM, field(0)], typeArguments[0]],
      [[ENTRY], typeArguments[1]],
    ];
  const original = remappedType(analysis, type);
  if (original) return [[[], original]];
  const entry = type.getStringIndexType();
  if (entry) return [[[ENTRY], entry]];
  if (typeArguments.length > 0) {
    return typeArguments
      .map((part, slot): Part => [[{ kind: 'item', slot, container: type.getSymbol() }], part])
      .filter((_, slot) => varianceOf(typeParametersOf(type)[slot]) !== 'in');
  }
  // While its keys are generic, a record has no index signature to read.
  const values = type.aliasSymbol?.name.endsWith('Record') && type.aliasTypeArguments?.at(-1);
  if (values) return [[[ENTRY], values]];
  const fields = hasObjectFlag(type, ts.ObjectFlags.Anonymous) ? type.getProperties() : [];
  if (fields.length > MOST_FIELDS) return [];
  return fields.map((property) => [[field(property.name)], checker.getTypeOfSymbol(property)]);
}

/** The `T` of `{ [K in keyof T]: … }`, such as `Readonly<T>`, whose parts stay where they were. */
function remappedType({ checker }: Analysis, type: ts.Type): ts.Type | undefined {
  const keys = type.getSymbol()?.declarations?.find(ts.isMappedTypeNode)?.typeParameter.constraint;
  if (!keys || !ts.isTypeOperatorNode(keys)) return undefined;
  return type.aliasTypeArguments?.at(0) ?? checker.getTypeFromTypeNode(keys.type);
}
