import { ValueError, describeValue } from '#errors';
import { IS_OPTION, isOption } from './brand.js';
import { equal } from './equal.js';
import { format, formatForNode } from './format.js';
import { immediate, isPromise } from './refusals.js';

/** What `Some` and `None` share. One declaration, so that calls on their union resolve. */
interface OptionMethods<T> extends Iterable<NonNullable<T>> {
  /** Exists in the type only: the generator and the lint rules know an Option by it. */
  readonly '~rowsmith.option'?: { readonly of: T };

  isSome(): this is Some<T>;
  isNone(): this is None<T>;
  /** Transforms the value. A result of `null` or `undefined` gives `none`. */
  map<U>(transform: (value: NonNullable<T>) => U): Option<NonNullable<U>>;
  flatMap<U>(transform: (value: NonNullable<T>) => Option<U>): Option<U>;
  /** `map`, with the result awaited. One of `null` or `undefined` gives `none`. */
  mapAsync<U>(transform: (value: NonNullable<T>) => U): Promise<Option<NonNullable<Awaited<U>>>>;
  /** `flatMap`, with the result awaited. */
  flatMapAsync<U>(
    transform: (value: NonNullable<T>) => Option<U> | PromiseLike<Option<U>>,
  ): Promise<Option<U>>;
  /** Calls `effect` with the value, if any, and gives this Option. Throws if `effect` is async. */
  tap(effect: (value: NonNullable<T>) => void): Option<T>;
  filter<U extends NonNullable<T>>(keep: (value: NonNullable<T>) => value is U): Option<U>;
  filter(keep: (value: NonNullable<T>) => boolean): Option<T>;
  /** This Option if it has a value, else the one that `alternative` gives. */
  orElse<U = T>(alternative: () => Option<U>): Option<T | U>;
  getOrElse<U>(fallback: U): NonNullable<T> | U;
  /** The value, or the result of `fallback`, which is called only on `none`. */
  getOrElseWith<U>(fallback: () => U): NonNullable<T> | U;
  /** The value. On `none`, throws a `ValueError` that says `message`. */
  getOrThrow(message?: string): NonNullable<T>;
  match<A, B = A>(cases: { some: (value: NonNullable<T>) => A; none: () => B }): A | B;
  toNullable(): NonNullable<T> | null;
  toUndefined(): NonNullable<T> | undefined;
  /** `JSON.stringify` writes the value, or `null`. */
  toJSON(): unknown;
  /** Both are `none`, or their values are equal: by their `equals` method, else by content. */
  equals(other: Option<unknown>): boolean;
  /** `Some(1)` or `None`, for people to read. It never throws. */
  toString(): string;
}

export interface Some<T> extends OptionMethods<T> {
  readonly kind: 'some';
  readonly value: NonNullable<T>;
}

export interface None<T = never> extends OptionMethods<T> {
  readonly kind: 'none';
}

/** A value or its absence. It never holds `null` or `undefined`. */
export type Option<T> = Some<T> | None<T>;

const INSPECT = Symbol.for('nodejs.util.inspect.custom');

type Inspect = (value: unknown, options: object) => string;

/** Every method is written once, in terms of `toUndefined`. */
abstract class OptionBase<T> implements OptionMethods<T> {
  abstract toUndefined(): NonNullable<T> | undefined;

  get [IS_OPTION](): boolean {
    return true;
  }

  get [Symbol.toStringTag](): string {
    return 'Option';
  }

  isSome(): this is Some<T> {
    return this.toUndefined() !== undefined;
  }

  isNone(): this is None<T> {
    return !this.isSome();
  }

  match<A, B>(cases: { some: (value: NonNullable<T>) => A; none: () => B }): A | B {
    const value = this.toUndefined();
    return value === undefined ? cases.none() : cases.some(value);
  }

  map<U>(transform: (value: NonNullable<T>) => U): Option<NonNullable<U>> {
    const value = this.toUndefined();
    return value === undefined ? none : from(transform(value));
  }

  flatMap<U>(transform: (value: NonNullable<T>) => Option<U>): Option<U> {
    const value = this.toUndefined();
    if (value === undefined) return none;
    const remedy =
      'use await option.flatMapAsync(f), or await option.mapAsync(f) if f gives a plain value';
    const result = immediate<Option<U>>(transform(value), 'the callback of flatMap', remedy);
    return checked(result, 'the result of flatMap');
  }

  async mapAsync<U>(
    transform: (value: NonNullable<T>) => U,
  ): Promise<Option<NonNullable<Awaited<U>>>> {
    const value = this.toUndefined();
    return value === undefined ? none : from(await transform(value));
  }

  async flatMapAsync<U>(
    transform: (value: NonNullable<T>) => Option<U> | PromiseLike<Option<U>>,
  ): Promise<Option<U>> {
    const value = this.toUndefined();
    if (value === undefined) return none;
    return checked(await transform(value), 'the result of flatMapAsync');
  }

  tap(effect: (value: NonNullable<T>) => unknown): Option<T> {
    const value = this.toUndefined();
    if (value === undefined) return none;
    // Nothing would wait for an async effect, or see it fail.
    immediate(
      effect(value),
      'the callback of tap',
      'use for (const value of option) await f(value)',
    );
    return this as unknown as Some<T>;
  }

  filter(keep: (value: NonNullable<T>) => boolean): Option<T> {
    const value = this.toUndefined();
    if (value === undefined) return none;
    // A promise is truthy, so an async test would keep every value.
    const remedy =
      'use await option.flatMapAsync(async (value) => (await f(value)) ? option : none)';
    return immediate(keep(value), 'the callback of filter', remedy) ? some(value) : none;
  }

  orElse<U>(alternative: () => Option<U>): Option<T | U> {
    const value = this.toUndefined();
    if (value !== undefined) return some(value);
    const remedy = 'use option.isSome() ? option : await f()';
    const result = immediate<Option<U>>(alternative(), 'the callback of orElse', remedy);
    return checked(result, 'the result of orElse');
  }

  getOrElse<U>(fallback: U): NonNullable<T> | U {
    return this.toUndefined() ?? fallback;
  }

  getOrElseWith<U>(fallback: () => U): NonNullable<T> | U {
    return this.toUndefined() ?? fallback();
  }

  getOrThrow(message = 'getOrThrow() was called on none'): NonNullable<T> {
    const value = this.toUndefined();
    if (value !== undefined) return value;
    throw new ValueError(message, [{ code: 'missing_value', path: [], message: 'no value' }]);
  }

  toNullable(): NonNullable<T> | null {
    return this.toUndefined() ?? null;
  }

  toJSON(): unknown {
    // JSON.stringify calls one toJSON a value, so the held value's own (a Date's) falls to us.
    const value: { toJSON?: unknown } | null = this.toNullable();
    return typeof value?.toJSON === 'function' ? (value.toJSON as () => unknown)() : value;
  }

  equals(other: Option<unknown>): boolean {
    return equal(this, other);
  }

  toString(): string {
    return format(this);
  }

  [INSPECT](depth: number | null, options: object, inspect?: Inspect): string {
    const value = this.toUndefined();
    // Chai calls this hook too, and may pass no `inspect`.
    if (value === undefined || !inspect) return format(this);
    return formatForNode(this, () => inspect(value, { ...options, depth }));
  }

  *[Symbol.iterator](): Iterator<NonNullable<T>> {
    const value = this.toUndefined();
    if (value !== undefined) yield value;
  }
}

const SomeOption = class Some<T> extends OptionBase<T> {
  readonly value: NonNullable<T>;

  constructor(value: T) {
    super();
    this.value = present(value);
    Object.freeze(this);
  }

  get kind(): 'some' {
    return 'some';
  }

  // Checks again, since an object can be given this prototype without the constructor.
  toUndefined(): NonNullable<T> {
    return present(this.value);
  }
};

const NoneOption = class None extends OptionBase<never> {
  get kind(): 'none' {
    return 'none';
  }

  toUndefined(): undefined {
    return undefined;
  }
};

function present<T>(value: T): NonNullable<T> {
  if (value !== null && value !== undefined) return value;
  const message = `got ${describeValue(value)}; Option.from(value) turns it into none`;
  throw new ValueError('a Some cannot hold null or undefined', [
    { code: 'null_value', path: [], message },
  ]);
}

const NONE = Symbol.for('rowsmith.option.none');

/** One for all installed copies, so that `===` holds. The first to load makes it. */
function sharedNone(): Option<never> {
  // This fails quietly if it is there already, or if the global object is frozen.
  const own = Object.freeze(new NoneOption());
  Reflect.defineProperty(globalThis, NONE, { value: own });
  const shared = (globalThis as { [NONE]?: Option<never> })[NONE] ?? own;
  // One from an older copy may lack methods.
  return Reflect.ownKeys(OptionBase.prototype).every((key) => key in shared) ? shared : own;
}

export const none: Option<never> = /* @__PURE__ */ sharedNone();

/** Wraps a value. Throws a `ValueError` if `null` or `undefined` gets past the types. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- `{}` is "not null or undefined"
export function some<T extends {}>(value: T): Option<T> {
  return new SomeOption(value);
}

/** `none` for `null` and `undefined`, and a Some of anything else: `0`, `''` and `false` too. */
export function from<T>(value: T): Option<NonNullable<T>> {
  return value === null || value === undefined ? none : some(value);
}

/** Guards an Option that arrives from the caller's code, which may be untyped. */
export function checked<T>(option: Option<T>, role: string): Option<T> {
  if (!isOption(option)) {
    const remedy = isPromise(option) ? 'await it first' : 'wrap it with Option.from(value)';
    const message = `got ${describeValue(option)}; ${remedy}`;
    throw new ValueError(`${role} must be an Option`, [{ code: 'wrong_type', path: [], message }]);
  }
  if (option.kind === 'none') return none;
  const value = present(option.value);
  // A Some from an older installed copy lacks the newer methods.
  return option instanceof SomeOption ? option : some(value);
}
