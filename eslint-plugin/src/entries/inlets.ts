import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { BOTH, NEITHER, type Nullish } from '../types/nullish.js';
import { eventualOption, type OptionType } from '../types/option-type.js';
import { ENTRY, type Step } from '../types/path.js';
import { placesIn, type Place } from '../types/places.js';
import { boundOf, membersOf } from '../types/shapes.js';
import {
  asDeclared,
  hasTypeParameterInScope,
  ownerOf,
  parameterTypes,
} from '../types/signatures.js';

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
  // Spares inferring the return type of every function that cannot be one.
  if (!signature.typeParameters && !hasTypeParameterInScope(signature.declaration))
    return undefined;
  const option = eventualOption(analysis, signature.getReturnType());
  const contents = option
    ? membersOf(option.payload).flatMap((part) => contentsOf(analysis, part))
    : [];
  return option && contents.length > 0 ? { signature, option, contents } : undefined;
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

export function inletsOf(analysis: Analysis, maker: Maker, argumentCount?: number): Inlet[] {
  const { signature, contents } = maker;
  const placed = (
    position: Inlet['position'],
    type: ts.Type,
  ): (Place & Pick<Inlet, 'position'>)[] =>
    placesIn(analysis, type).map((place) => ({ ...place, position }));
  const owner = ownerOf(analysis, signature);
  const places = [
    ...parameterTypes(analysis, signature, argumentCount).flatMap((type, at) => placed(at, type)),
    ...(owner ? placed('receiver', owner) : []),
  ];
  // Beside an Option argument, a `Codec<A, B>` is the step from one Option to the next, not a store.
  const takesOption = places.some(({ isPayload }) => isPayload);
  const isStore = ({ path }: Place): boolean => path.length === 1 && path[0].kind === 'item';

  return places
    .filter((place) => !place.isPayload && !(takesOption && isStore(place)))
    .flatMap(({ position, parameter, path, beside, isAwaited }) =>
      contents
        .filter((content) => content.parameter === parameter)
        .map(({ dropped, relation }) => ({
          position,
          path: relation === 'member' ? [...path, ENTRY] : path,
          dropped: dropped | beside,
          isExact: relation === 'same' && !isAwaited,
          isAwaited,
        })),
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
