import { ValueError, describeValue } from '#errors';

/** What `Some` and `None` share. One declaration, so that calls on their union resolve. */
interface OptionMethods<T> extends Iterable<NonNullable<T>> {
  /** Exists in the type only: the generator and the lint rules know an Option by it. */
  readonly '~rowsmith.option'?: { readonly of: T };

  isSome(): this is Some<T>;
  isNone(): this is None<T>;
  /** Transforms the value. A result of `null` or `undefined` gives `none`. */
  map<U>(transform: (value: NonNullable<T>) => U): Option<NonNullable<U>>;
  flatMap<U>(transform: (value: NonNullable<T>) => Option<U>): Option<U>;
  filter<U extends NonNullable<T>>(keep: (value: NonNullable<T>) => value is U): Option<U>;
  filter(keep: (value: NonNullable<T>) => boolean): Option<T>;
  /** This Option if it has a value, else the one that `alternative` gives. */
  orElse<U = T>(alternative: () => Option<U>): Option<T | U>;
  getOrElse<U>(fallback: U): NonNullable<T> | U;
  /** The value. On `none`, throws a `ValueError` that says `message`. */
  getOrThrow(message?: string): NonNullable<T>;
  match<A, B = A>(cases: { some: (value: NonNullable<T>) => A; none: () => B }): A | B;
  toNullable(): NonNullable<T> | null;
  toUndefined(): NonNullable<T> | undefined;
  /** `JSON.stringify` writes the value, or `null`. */
  toJSON(): unknown;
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

// From the global registry, so that two installed copies of rowsmith know each other's Options.
const IS_OPTION = Symbol.for('rowsmith.option');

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
    return value === undefined ? none : checked(transform(value), 'the result of flatMap');
  }

  filter(keep: (value: NonNullable<T>) => boolean): Option<T> {
    const value = this.toUndefined();
    return value !== undefined && keep(value) ? some(value) : none;
  }

  orElse<U>(alternative: () => Option<U>): Option<T | U> {
    const value = this.toUndefined();
    return value === undefined ? checked(alternative(), 'the result of orElse') : some(value);
  }

  getOrElse<U>(fallback: U): NonNullable<T> | U {
    return this.toUndefined() ?? fallback;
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

/**
 * One for all installed copies, so that `===` holds. The first to load makes it, so a release
 * that adds a method to `Option` must add it to this one's prototype too.
 */
function sharedNone(): Option<never> {
  // This fails quietly if it is there already, or if the global object is frozen.
  const own = Object.freeze(new NoneOption());
  Reflect.defineProperty(globalThis, NONE, { value: own });
  return (globalThis as { [NONE]?: Option<never> })[NONE] ?? own;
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

export function isOption(value: unknown): value is Option<unknown> {
  return typeof value === 'object' && value !== null && IS_OPTION in value;
}

/** Guards an Option that arrives from the caller's code, which may be untyped. */
export function checked<T>(option: Option<T>, role: string): Option<T> {
  if (!isOption(option)) {
    const message = `got ${describeValue(option)}; wrap it with Option.from(value)`;
    throw new ValueError(`${role} must be an Option`, [{ code: 'wrong_type', path: [], message }]);
  }
  if (option.kind === 'some') present(option.value);
  return option;
}
