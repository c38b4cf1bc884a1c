import { expect, test } from 'vitest';
import { COMPILERS, Project, tsconfig } from '../support/project.js';

const SOURCE = `
import { Option, none, some } from 'rowsmith/option';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
declare function holds<T>(): <U>(option: Option<U>, ...proof: Same<T, U> extends true ? [] : [never]) => void;

declare const nullable: string | null;
declare const mystery: unknown;
declare const key: string;
declare const java: { get(key: string): string; containsKey(key: string): boolean };
declare const bridged: {
  get(key: string): Promise<number>;
  getSync(key: string): number;
  containsKey(key: string): Promise<boolean>;
  containsKeySync(key: string): boolean;
};
interface User { name: string; age?: number }
declare const user: User;
declare const isDate: (value: unknown) => value is Date;
declare const schema: import('rowsmith').Encoder<User>;

holds<string>()(Option.from(nullable));
holds<string>()(some(1).map(() => nullable));
holds<[number, string]>()(Option.all([Option.from(user.age), Option.from(nullable)]));
holds<string[]>()(Option.all([nullable].map(Option.from)));
holds<Date>()(Option.fromOptional({ isPresent: () => true, get: () => new Date() }));

holds<number>()(Option.lookup(new Map<Date, number | null>(), new Date()));
holds<number>()(Option.lookup(new Map() as ReadonlyMap<string, number>, key));
holds<number>()(Option.lookup(new WeakMap<User, number>(), user));
holds<string>()(Option.lookup(new Headers(), key));
holds<string>()(Option.lookup(new URLSearchParams(), key));
holds<string>()(Option.lookup(java, key));
holds<number>()(Option.lookup(bridged, key));
holds<string>()(Option.lookup({} as Record<string, string | null>, key));
holds<string>()(Option.lookup({} as Record<number, string>, 1));
holds<number>()(Option.lookup({ a: 1, b: 2 }, key));
holds<number>()(Option.lookup(user, 'age'));
holds<Date>()(Option.lookup(bridged, key, isDate));
holds<User>()(Option.lookup({} as Record<string, unknown>, key, schema));

interface Form { readonly name: Option<string>; age?: Option<number> }
declare const form: Form;
declare const tag: unique symbol;
declare const options: readonly Option<string>[];
holds<{ a: number; b: string }>()(Option.all({ a: Option.from(user.age), b: Option.from(nullable) }));
holds<{ name: string; age?: number }>()(Option.all(form));
holds<{ [tag]: string }>()(Option.all({ [tag]: form.name }));
holds<{ [key: string]: Date }>()(Option.all({} as Record<string, Option<Date>>));
holds<string[]>()(Option.all(options));
holds<string[]>()([options].map(Option.all)[0]!);
holds<string>()(form.name.tap((name) => name.length));
holds<string>()(Option.from(form.name.getOrElseWith(() => key)));
export const same: boolean = none.equals(form.name) && form.name.equals(none);
export const narrowed: Option<unknown> = Option.isOption(mystery) ? mystery : none;
export const unwrapped = (given: string | Option<string>): string =>
  Option.isOption(given) ? given.getOrElse('') : given;
export const each = <V>(items: Option<V>[]): Option<V[]> => Option.all(items);
export const pair = <A, B>(a: Option<A>, b: Option<B>): Option<[A, B]> => Option.all([a, b]);
export const both = <A, B>(a: Option<A>, b: Option<B>): Option<{ a: A; b: B }> => Option.all({ a, b });

export async function awaited() {
  holds<string>()(await some(1).mapAsync(async () => nullable));
  holds<string>()(await some(1).mapAsync(() => nullable));
  holds<string>()(await some(Promise.resolve(nullable)).mapAsync((held) => held));
  holds<string>()(await some(1).flatMapAsync(async (n) => (n > 0 ? form.name : none)));
  holds<string>()(await some(1).flatMapAsync(() => form.name));
  holds<string>()(await form.name.flatMapAsync(async (value) => (await value) ? form.name : none));
  // @ts-expect-error a string is no Option
  await some(1).flatMapAsync(async () => key);
  // @ts-expect-error flatMap does not await
  some(1).flatMap(async () => form.name);
}

export const generic = <K, V>(map: Map<K, V>, at: K): Option<V> => Option.lookup(map, at);
export const inRecord = <V>(record: Record<string, V>): Option<V> => Option.lookup(record, key);
export const empty: Option<string> = none;

// @ts-expect-error null is no value
some(null);
// @ts-expect-error nor is undefined
some(undefined);
// @ts-expect-error it may be null
some(nullable);
// @ts-expect-error it may be anything
some(mystery);
// @ts-expect-error point-free is no way round
[nullable].map(some);
// @ts-expect-error a literal is no Option
export const literal: Option<string> = { kind: 'some', value: 'x' };
// @ts-expect-error it may be none
Option.from(nullable).value;
// @ts-expect-error the keys are strings
Option.lookup(java, 1);
// @ts-expect-error a User has no such key
Option.lookup(user, 'email');
// @ts-expect-error the source may be null
Option.lookup(null as Map<string, string> | null, key);
// @ts-expect-error a number is no Option
Option.all([1]);
// @ts-expect-error nor is it one in a record
Option.all({ a: 1 });
// @ts-expect-error it may be null
Option.all({ a: null as Option<string> | null });
// @ts-expect-error a Map is no record
Option.all(new Map<string, Option<string>>());
// @ts-expect-error nor is a Set
Option.all(new Set(options));
// @ts-expect-error nor is a promise
Option.all(Promise.resolve(form));
// @ts-expect-error nor is an Option
Option.all(form.name);
// @ts-expect-error a bare value never equals an Option
some(1).equals(1);
`;

const project = new Project({
  'tsconfig.json': tsconfig({ lib: ['es2022', 'dom'], skipLibCheck: true }),
  'types.ts': SOURCE,
});

test.each(COMPILERS)('%s infers each type, and refuses each misuse', (compiler) => {
  expect(project.compile(compiler)).toBe('');
});
