import { describeValue } from '#errors';

/** How a class is read and rebuilt, where its members do not say. */
export interface Bean<Class, Fields> {
  readonly type: Class;
  readonly create: (fields: object) => InstanceOf<Class>;
  /** Exists in the type only: the generator reads the members' names from it. */
  readonly '~rowsmith.bean'?: { readonly fields: Fields };
}

/** Unlike `InstanceType`, this reaches a class whose constructor is private. */
type InstanceOf<Class> = Class extends { readonly prototype: infer T } ? T : never;

type Method = (...args: never) => unknown;

/** The names of the properties, and of the methods that can be called as `Call` is. */
type MemberName<T, Call> = {
  [K in keyof T]-?: T[K] extends Method ? (T[K] extends Call ? K : never) : K;
}[keyof T] &
  string;

type FieldSpec<T> =
  | false
  | {
      readonly get?: MemberName<T, () => unknown>;
      readonly set?: MemberName<T, (value: never) => unknown>;
    };

type ValueOf<Member> = Member extends () => infer Value ? Value : Member;

/** `getName` gives `name`, and `getURL` gives `URL`. */
type Decapitalized<Name extends string> = Name extends `${string}${infer Rest}`
  ? Rest extends Uncapitalize<Rest>
    ? Uncapitalize<Name>
    : Name
  : never;

type FieldName<Key, Member> = Member extends Method
  ? Key extends `get${infer Name}`
    ? Decapitalized<Name>
    : Key extends `is${infer Name}`
      ? Decapitalized<Name>
      : never
  : Key;

type FoundFields<T> = { [K in keyof T as FieldName<K, T[K]> & string]: ValueOf<T[K]> };

/** The fields whose entry in `Specs` says `Said`. */
type Saying<Specs, Said> = { [K in keyof Specs]: Specs[K] extends Said ? K : never }[keyof Specs];

/** What `create` is given. */
type FieldValues<T, Specs> = Omit<FoundFields<T>, Saying<Specs, false | { get: string }>> & {
  [K in Saying<Specs, { get: string }>]: Specs[K] extends { get: infer Name extends keyof T }
    ? ValueOf<T[Name]>
    : never;
};

/**
 * Declares the members through which a class is stored. Export the result, and tag it `@encoder`.
 * `fields` needs only those that the generator does not find itself; `false` leaves one out.
 */
export function bean<
  // eslint-disable-next-line @typescript-eslint/no-unsafe-function-type -- no constructor type admits a private one
  Class extends Function,
  const Fields extends Readonly<Record<string, FieldSpec<InstanceOf<Class>>>>,
>(
  type: Class,
  // Only the generator reads it, through its type.
  _fields: Fields,
  options: {
    readonly create?: (fields: FieldValues<InstanceOf<Class>, Fields>) => InstanceOf<Class>;
  } = {},
): Bean<Class, Fields> {
  if (typeof type !== 'function') {
    throw new TypeError(`bean() takes a class, not ${describeValue(type)}`);
  }
  const { create = lacksCreate } = options;
  return { type, create: create as Bean<Class, Fields>['create'] };
}

function lacksCreate(): never {
  throw new TypeError('this bean no longer has a create; run `npx rowsmith generate`');
}
