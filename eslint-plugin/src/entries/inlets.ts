import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { BOTH, NEITHER, type Nullish } from '../types/nullish.js';
import { eventualOption, type OptionType } from '../types/option-type.js';
import { ENTRY, type Step } from '../types/path.js';
import { placesIn } from '../types/places.js';
import { isTypeParameter, membersOf } from '../types/shapes.js';
import { asDeclared, ownerOf, parameterTypes } from '../types/signatures.js';

/** A signature that returns an Option of one of its type parameters. */
export interface Maker {
  readonly signature: ts.Signature;
  readonly option: OptionType;
  readonly contents: readonly Content[];
}

/** A type parameter whose values end up in the Some. */
interface Content {
  readonly parameter: ts.Type;
  readonly dropped: Nullish;
  /** The payload is only some of its values (`B extends A`), or a part of one (`T[K]`). */
  readonly relation: 'same' | 'subtype' | 'member';
}

/** A way by which a bare value, not yet in an Option, gets from a caller into the Some. */
export interface Inlet {
  readonly position: number | 'receiver';
  /** Where in that argument the value is. */
  readonly path: readonly Step[];
  /** The empty values that the function turns into None. */
  readonly dropped: Nullish;
  /** Whether the argument's type at `path` is the value's; if not, only the result's type tells. */
  readonly isExact: boolean;
  /** Whether the function awaits what it finds there. */
  readonly isAwaited: boolean;
}

export const makerOf = remembered(undefined, (analysis, signature: ts.Signature) => {
  const declared = asDeclared(analysis, signature);
  // A type class such as `Functor<F>` names its Option only once `F` is filled in.
  const isOpen = declared !== signature && signature.typeParameters !== undefined;
  return read(analysis, declared) ?? (isOpen ? read(analysis, signature) : undefined);
});

function read(analysis: Analysis, signature: ts.Signature): Maker | undefined {
  if (!isGeneric(signature)) return undefined;
  const option = eventualOption(analysis, signature.getReturnType());
  const contents = option
    ? membersOf(option.payload).flatMap((part) => contentsOf(analysis, part))
    : [];
  return option && contents.length > 0 ? { signature, option, contents } : undefined;
}

/** Spares inferring the return types of all the functions that have no type parameter in scope. */
function isGeneric({ declaration, typeParameters }: ts.Signature): boolean {
  const declaresSome = (node: ts.Node): boolean =>
    'typeParameters' in node && !!node.typeParameters;
  return typeParameters !== undefined || ts.findAncestor(declaration, declaresSome) !== undefined;
}

function contentsOf(analysis: Analysis, payload: ts.Type): Content[] {
  if (payload.flags & ts.TypeFlags.IndexedAccess) {
    const { objectType } = payload as ts.IndexedAccessType;
    return [{ parameter: objectType, dropped: NEITHER, relation: 'member' }];
  }
  if (payload.flags & ts.TypeFlags.Object) return [];
  return placesIn(analysis, payload)
    .filter(({ path }) => path.length === 0)
    .flatMap(({ parameter, without: dropped }): Content[] => {
      const bound = boundOf(analysis, parameter);
      const same: Content = { parameter, dropped, relation: 'same' };
      return bound ? [same, { parameter: bound, dropped, relation: 'subtype' }] : [same];
    });
}

/** The `A` of `B extends A`. */
function boundOf({ checker }: Analysis, parameter: ts.Type): ts.Type | undefined {
  const declaration = parameter.getSymbol()?.declarations?.find(ts.isTypeParameterDeclaration);
  const bound = declaration?.constraint && checker.getTypeFromTypeNode(declaration.constraint);
  return bound && isTypeParameter(bound) ? bound : undefined;
}

export function inletsOf(analysis: Analysis, maker: Maker, argumentCount?: number): Inlet[] {
  const { signature, contents } = maker;
  const owner = ownerOf(analysis, signature);
  const inputs = parameterTypes(analysis, signature, argumentCount).map(
    (type, position): [Inlet['position'], ts.Type] => [position, type],
  );
  if (owner) inputs.push(['receiver', owner]);

  return inputs.flatMap(([position, type]) =>
    placesIn(analysis, type)
      .filter((place) => !place.isPayload)
      .flatMap(({ parameter, path, beside, isAwaited }) =>
        contents
          .filter((content) => content.parameter === parameter)
          .map(({ dropped, relation }) => ({
            position,
            path: relation === 'member' ? [...path, ENTRY] : path,
            dropped: dropped | beside,
            isExact: relation === 'same' && !isAwaited,
            isAwaited,
          })),
      ),
  );
}

/** Whether the signature is a `fromNullable`: one value in, and None for both empty values. */
export function isSafeConstructor(analysis: Analysis, signature: ts.Signature): boolean {
  const maker = makerOf(analysis, signature);
  const inlets = maker && signature.parameters.length === 1 ? inletsOf(analysis, maker) : [];
  return inlets.length > 0 && inlets.every((inlet) => isDirect(inlet) && inlet.dropped === BOTH);
}

/** Whether the argument is itself the value. */
export function isDirect({ position, path, isAwaited }: Inlet): boolean {
  return position !== 'receiver' && path.length === 0 && !isAwaited;
}
