import ts from 'typescript';
import { ruledOutBy } from '../flow/conditions.js';
import { isPipeStage } from '../flow/filters.js';
import {
  implementationOf,
  isImplementation,
  parametersOf,
  type Implementation,
} from '../flow/functions.js';
import { isConstant, nameOf } from '../flow/syntax.js';
import { NEITHER, spelledBy, unionOf } from '../types/nullish.js';
import { eventualOption } from '../types/option-type.js';
import { RESULT, isSameCase, startsWith } from '../types/path.js';
import { placesIn, type Place } from '../types/places.js';
import { boundOf, isUntyped, isVerdict } from '../types/shapes.js';
import { callSignaturesOf, isPredicate, receiverType } from '../types/signatures.js';
import {
  argumentTypes,
  emptyGivenBy,
  handedOn,
  argumentsIn,
  type Application,
  type Argument,
} from './application.js';
import { allowsFor, isDeclaredNullable } from './declared.js';
import type { Route, Search } from './search.js';
import { isSeenUnderName } from './uses.js';

/** A callback that gets the null, at `route` in argument number `position` of `count`. */
interface Taker extends Argument {
  readonly position: number;
  readonly count: number;
  readonly route: Route;
}

/** Validators that take `any`, where `unknown` would have said that they expect anything. */
const VALIDATES = /^(safeParse|validate|assert)/;

/** Whether a function, or the code after it, sees the null at `route` in one of its arguments. */
export function isSeenBy(
  search: Search,
  use: Application,
  position: number | 'receiver',
  route: Route,
): boolean {
  if (search.budget.left-- <= 0) return true;
  const { analysis } = search;
  const { callee, signature, declared, count } = use;
  const code = ts.isExpression(callee) ? implementationOf(analysis, callee) : callee;
  // Generic code is better read from its signature, which says where the callbacks' values go.
  if (
    code &&
    isImplementation(code) &&
    !code.typeParameters &&
    isFinal(code) &&
    position !== 'receiver'
  ) {
    return isSeenInCode(search, use, code, position, route);
  }
  // `Object.assign` stores its arguments in the first, though its signature only returns them.
  if (!signature || !declared || callee.getText() === 'Object.assign') return true;
  const flow = new SignatureFlow(search, use, declared);
  if (position === 'receiver') return flow.isSeen(receiverType(analysis, declared), route);
  const [type, filledIn] = [declared, signature].map((it) =>
    argumentTypes(analysis, it, count).at(position),
  );
  return flow.isSeen(type, route, filledIn);
}

/** Whether no override and no assignment can put other code in its place. */
function isFinal(code: Implementation): boolean {
  const holder = ts.isClassElement(code) ? code : code.parent;
  if (ts.isVariableDeclaration(holder)) return isConstant(holder);
  if (!ts.isClassElement(holder)) return true;
  const isHidden =
    ts.getCombinedModifierFlags(holder) & (ts.ModifierFlags.Private | ts.ModifierFlags.Static);
  return !!isHidden || (!!holder.name && ts.isPrivateIdentifier(holder.name));
}

function isSeenInCode(
  search: Search,
  { onward }: Application,
  code: Implementation,
  position: number,
  route: Route,
): boolean {
  const parameters = parametersOf(code);
  if (parameters.slice(0, position + 1).some((it) => it.dotDotDotToken)) return true;
  const parameter = parameters.at(position);
  const frames = new Map(search.frames).set(code, onward);
  return !!parameter && isSeenUnderName({ ...search, frames }, parameter, route);
}

/**
 * Follows a value through a function by its signature alone. A function can do nothing with a `T`
 * but hand it to a callback, return it, or store it in something that it was given. That one fact
 * carries the search through `pipe`, `map`, `match`, `toNullable` and every function like them.
 */
class SignatureFlow {
  readonly #declared: ts.Signature;
  readonly #search: Search;
  readonly #use: Application;
  readonly #arguments: readonly Argument[];

  constructor(search: Search, use: Application, declared: ts.Signature) {
    this.#declared = declared;
    this.#search = search;
    this.#use = use;
    this.#arguments = argumentsIn(search.analysis, use);
  }

  /** For the null at `route` in an input that is declared as `type`, and here is a `filledIn`. */
  isSeen(type: ts.Type | undefined, route: Route, filledIn?: ts.Type): boolean {
    const search = this.#search;
    if (!type) return true;
    const places = placesIn(search.analysis, type).filter(({ path }) => startsWith(route, path));
    const place = places.find(({ path }) => isSameCase(route, path)) ?? places.at(0);
    if (!place) return !allowsFor(search, type, route) && !this.#takesAnything(type);
    const rest = route.slice(place.path.length);
    if (rest.length === 0 && place.beside & search.empty) return false;
    if (rest.length === 0 && this.#canRead(place.parameter)) return true;
    if (filledIn && this.#isStored(place, type)) return !allowsFor(search, filledIn, route);

    const takers = this.#arguments.flatMap(
      (argument) => this.#asTaker(argument, place, rest) ?? [],
    );
    if (takers.some((taker) => this.#isSeenByCallback(taker))) return true;
    if (rest.length === 0 && takers.some((taker) => this.#filtersOut(taker))) return false;
    return this.#isSeenInResult(place, rest, takers.length > 0);
  }

  /** Where a value of this type holds the `T`, unless the type says that the null has been dropped. */
  #carriers(type: ts.Type, parameter: ts.Type | undefined, rest: Route): Place[] {
    const { analysis, empty } = this.#search;
    return placesIn(analysis, type).filter(
      (it) => it.parameter === parameter && (rest.length > 0 || !(it.without & empty)),
    );
  }

  /** In `(item, index, items) => …`, the item is the use that matters. */
  #asTaker(argument: Argument, place: Place, rest: Route): Taker | undefined {
    const callback = callSignaturesOf(argument.type).at(0);
    const types = callback ? argumentTypes(this.#search.analysis, callback) : [];
    // fp-ts's `filter` gives a function of `B extends A`, and its predicate takes an `A`.
    const bound = boundOf(this.#search.analysis, place.parameter);
    const carriers = types.map(
      (it) =>
        this.#carriers(it, place.parameter, rest).at(0) ?? this.#carriers(it, bound, rest).at(0),
    );
    const carrier = carriers.find((it) => it);
    return (
      carrier && {
        ...argument,
        position: carriers.indexOf(carrier),
        count: types.length,
        route: [...carrier.path, ...rest],
      }
    );
  }

  #isSeenByCallback({ type, node, position, count, route }: Taker): boolean {
    const use = handedOn(this.#search.analysis, node, count, (at) =>
      this.isSeen(type, [RESULT, ...at]),
    );
    return isSeenBy(this.#search, use, position, route);
  }

  #filtersOut({ type, node }: Argument): boolean {
    const { analysis, empty } = this.#search;
    if (!ts.isExpression(node) || !callSignaturesOf(type).some(isPredicate)) return false;
    return (ruledOutBy(analysis, node) & empty) !== 0;
  }

  #isSeenInResult(place: Place, rest: Route, isHandedOn: boolean): boolean {
    const result = this.#declared.getReturnType();
    if (isVerdict(result)) return false;
    // What a type guard lets through is a `B extends A`.
    const parameter = placesIn(this.#search.analysis, result)
      .map((it) => it.parameter)
      .find(
        (it) => it === place.parameter || boundOf(this.#search.analysis, it) === place.parameter,
      );
    if (!parameter) {
      // A mapped or conditional type cannot be followed. purify's `extract` gives null by one.
      const words = this.#declared.declaration?.type?.getText().split(/\W+/);
      const isHidden = words?.some((it) => it === 'this' || it === place.parameter.symbol.name);
      // `as` and `and` replace the value. Any other function may keep it.
      const isReplaced = place.isPayload && eventualOption(this.#search.analysis, result);
      if (isHidden === false) return !isHandedOn && !isReplaced;
      return !(place.isPayload && words?.some((it) => it === 'null' || it === 'undefined'));
    }
    const { analysis, empty, isAdmitted } = this.#search;
    const byDefault = unionOf(this.#arguments, ({ node }) => emptyGivenBy(analysis, node));
    return this.#carriers(result, parameter, rest).some(({ path, beside }) => {
      const route = [...path, ...rest];
      const isOut = place.path.length > 0 && route.every(({ kind }) => kind === 'result');
      // A Some of null passes for a None if that gives nothing too.
      const forNone = isOut ? beside | byDefault : NEITHER;
      // A null that no type admits may still surprise code that expects only undefined.
      if (forNone) return !isAdmitted && !(forNone & empty) && this.#use.onward(route);
      const skipsDefault = isOut
        ? route.length === 0
        : place.isPayload && rest.length === 0 && this.#isAlternative(place);
      return skipsDefault ? !this.#expectsNull(route) : this.#use.onward(route);
    });
  }

  /** `orElse` and its kin, for the Option that they prefer. */
  #isAlternative({ path }: Place): boolean {
    const call = this.#use.calls.at(-1);
    const name = call && nameOf(call.expression);
    return path.length === 1 && /^(alt|or)(W|Lazy|Else|ElseSome)?$/.test(name ?? '');
  }

  /** Whether the code says, right at this call, that a null may come out in place of the default. */
  #expectsNull(route: Route): boolean {
    const call = this.#use.calls.at(0);
    if (!call) return false;
    // `getOrElse<unknown>(…)` asks for any value, null included.
    const { checker } = this.#search.analysis;
    if (call.typeArguments?.every((it) => isUntyped(checker.getTypeFromTypeNode(it)))) return true;
    const { parent } = call;
    const isLastStage =
      isPipeStage(call) && ts.isCallExpression(parent) && parent.arguments.at(-1) === call;
    return isDeclaredNullable(this.#search, isLastStage ? parent : call, route);
  }

  /** A function of `T extends string` can use the value itself. An array here is `flow`'s arguments. */
  #canRead(parameter: ts.Type): boolean {
    const { checker } = this.#search.analysis;
    const bound = checker.getBaseConstraintOfType(parameter);
    if (!bound || checker.isArrayType(bound) || spelledBy(bound)) return false;
    return checker.getApparentType(bound).getProperties().length > 0;
  }

  /** An `any` says nothing, except on a test, or on `JSON.stringify` of JSON that was never typed. */
  #takesAnything(type: ts.Type): boolean {
    const { callee, calls } = this.#use;
    const value = callee.getText() === 'JSON.stringify' ? calls.at(0)?.arguments?.at(0) : undefined;
    if (value) return isUntyped(this.#search.analysis.checker.getTypeAtLocation(value));
    const name = ts.isExpression(callee) ? nameOf(callee) : undefined;
    const isTest = isVerdict(this.#declared.getReturnType()) || VALIDATES.test(name ?? '');
    return isTest && (type.flags & ts.TypeFlags.Any) !== 0;
  }

  /** Whether `T` is that of a container that the value is put in: `list.push(x)`, `Ref.set(ref, x)`. */
  #isStored({ parameter }: Place, own: ts.Type): boolean {
    const holder = parameter.getSymbol()?.declarations?.at(0)?.parent;
    if (holder && !ts.isFunctionLike(holder)) return true;
    if (this.#use.calls.some((call) => ts.isNewExpression(call) && call.typeArguments)) return true;
    const isInContainer = ({ path, isPayload }: Place): boolean =>
      !isPayload && (path.at(0)?.kind === 'item' || path.at(0)?.kind === 'entry');
    return this.#arguments
      .flatMap(({ type }) => (type === own ? [] : placesIn(this.#search.analysis, type)))
      .some((other) => other.parameter === parameter && isInContainer(other));
  }
}
