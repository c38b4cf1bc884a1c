import { expect, test } from 'vitest';
import { COMPILERS, Project, STRICTEST, tsconfig } from '../support/project.js';

const SOURCE = `
import type { Decimal, Int, IsoDate, IsoDateTime, IsoInstant, Option } from 'rowsmith';
import { connect, count, lit, rank, when, type Columns, type Dataset, type Expr, type GroupState, type Stream } from 'rowsmith/dataset';
import type { Foo as Bean } from '../../fixtures/models/classes.js';
import type { Sale } from '../../fixtures/models/sales.js';
import type { Shape } from '../../fixtures/models/unions.js';
import type { Encoder } from 'rowsmith';

type Same<A, B> = [A, Required<A>] extends [B, Required<B>] ? ([B] extends [A] ? true : false) : false;
declare function rows<Expected>(): <T>(dataset: Dataset<T>, ...proof: Same<T, Expected> extends true ? [] : [T]) => void;

declare const sales: Dataset<Sale>;
declare const stock: Dataset<{ qty: Int; note: string; shelf: Option<string> }>;
declare const beans: Dataset<Bean>;
declare const shapes: Dataset<{ shape: Shape; tags: Record<string, Int> }>;
declare const numbers: Dataset<Int>;
declare const foo: Encoder<{ a: Int; b: string }>;

rows<{ soldAt: Date; note: Option<string> }>()(sales.select('soldAt', 'note'));
rows<{ a: number; b: bigint; c: Decimal<number, number>; d: number | null; e: string; f: boolean | null; g: string | null; h: number }>()(
  sales.select((s) => ({
    a: s.qty.add(1), b: s.saleId.mul(s.qty), c: s.qty.mul(s.price), d: s.weight.div(2),
    e: s.note.coalesce(''), f: s.note.eq('x'), g: s.buyer.fullName, h: 1,
  })),
);
rows<{ country: Sale['country']; n: number; top: Int; ids: bigint; mean: number }>()(
  sales.where((s) => s.qty.gt(2).and(s.isGift)).groupBy('country')
    .agg((s) => ({ n: count(), top: s.qty.max(), ids: s.saleId.sum(), mean: s.saleId.avg() }))
    .orderBy('country', (r) => r.n.desc()),
);
rows<{ n: number; last: Date | null }>()(sales.groupBy().agg((s) => ({ n: count(), last: s.soldAt.max() })));
rows<{ qty: Int; note: Option<string>; note2: string | null; shelf: Option<string> }>()(
  sales.select('qty', 'note').join(stock, { on: ['qty'], type: 'left', suffix: '2' }),
);
rows<{ qty: Int; isGift: boolean | null; note: string }>()(
  sales.select('qty', 'isGift').join(stock.drop('shelf'), { on: 'qty', type: 'right' }),
);
rows<Sale>()(sales.join(stock, { on: ['qty'], type: 'leftAnti' }));
rows<Int>()(numbers.where((n) => n.value.gt(1)));
sales.groupByKey('country').mapGroups((b, all) => ({ a: all.length, b }), foo);
shapes.where((row) => row.shape.isNull());
(await (await connect()).read('x.csv')).where((row) => row['a']!.gt(1).and(row['b']!.isNull())).as(foo);

declare const posts: Dataset<{ day: IsoDate; title: string; tags: string[]; size: { length: Int; year: string } }>;
rows<{ a: Int; b: IsoDate; c: string | null; d: Int; e: string; f: string[]; g: number; h: string | null }>()(
  posts.select((p) => ({
    a: p.title.trim().length(), b: p.day.truncate('month').addDays(p.size.length), c: p.tags.at(0), d: p.size.length,
    e: p.size.year, f: p.title.split(','), g: rank().over({ orderBy: [p.day.desc()] }), h: p.title.lag().over({ orderBy: [p.day] }),
  })),
);
rows<{ a: Decimal<number, number>; b: string | null; c: Decimal<12, 1>; d: boolean; e: Date; f: number }>()(
  sales.select((s) => ({
    a: when(s.isGift, 0).otherwise(lit(1).sub(s.price)), b: when(s.isGift, 'x').when(s.qty.gt(1), s.country),
    c: s.price.round(1).toDecimal(12, 1), d: s.price.lt(24).and(s.saleId.eq(5)), e: s.soldAt.truncate('hour'), f: s.qty.sum().over(),
  })),
);
rows<{ qty: Int | null; n: number; notes: string[] }>()(
  sales.groupBy().agg((s) => ({ qty: s.qty.sum().where(s.isGift).toInt(), n: count().where(s.isGift), notes: s.note.collectList() })),
);
rows<{ tag: string }>()(posts.select('tags').explode('tags').rename({ tags: 'tag' }).distinctBy('tag'));
rows<{ saleId: bigint; shelf: Option<string> }>()(sales.select('saleId').join(stock.drop('note'), { on: { saleId: 'qty' } }));
rows<{ title: string; qty: Int | null }>()(
  posts.select('title').join(stock.select('qty'), { on: (p, s) => p.title.length().lt(s.qty), type: 'left' }),
);
sales.groupByKey('country', 'qty').mapGroups(([b, a], _all, { by }) => ({ a: a + by, b }), foo, { args: { by: 1 } });

// A plain Expr has any level, and a date or a decimal passes for a string.
const half = (x: Expr<number>): Expr<number> => x.div(2);
const isSet = (x: Expr<string>) => x.ne('');
const known = <K extends 'qty' | 'price'>(on: K[]): Dataset<{ qty: Int }> => sales.join(sales, { on, type: 'leftSemi' });
const total = (s: Columns<Sale>): Expr<number> => [s.qty.sum(), s.qty.max()].map(half).reduce((a, b) => a.add(b));
sales.where((s) => isSet(s.country).and(half(s.qty).gt(1))).groupBy().agg((s) => ({ n: total(s) }));
posts.where((p) => isSet(p.day));
known(['qty']);

// Each kind of string column passes for the others.
declare const times: Dataset<{ s: string; d: IsoDate; l: IsoDateTime; i: IsoInstant; m: Decimal<4, 2>; t: Date }>;
const isLate = (x: Expr<IsoDate>) => x.eq(x.max());
const isLater = (a: Expr<IsoInstant>, b: Expr<IsoDateTime>) => a.isNull().or(b.isNull());
times.select((r) => ({ a: isLate(r.s), b: isLate(r.i), c: isLate(r.l), d: isLate(r.m), e: isLater(r.s, r.d), f: isLater(r.l, r.i), g: isSet(r.i), h: isSet(r.m) }));
times.where((r) => r.d.eq(r.s).and(r.s.lt(r.i)).and(r.i.gt(r.i)));
// Type arguments that are written out, and a join in a generic function.
rows<{ a: boolean; b: number | null; c: string; d: boolean }>()(
  sales.select((s) => ({ a: s.qty.eq<number>(1), b: s.weight.add<Expr<number>>(s.qty), c: s.note.coalesce<string>(''), d: s.isGift.and<boolean>(true) })),
);
rows<{ qty: Int; isGift: boolean }>()(sales.select('qty', 'isGift').join<{ qty: Int }, 'qty'>(stock.select('qty'), { on: ['qty'] }));
rows<{ qty: Int }>()(sales.select('qty').join(stock.select('qty'), { on: Math.random() ? 'qty' : ['qty'] }));
export const scaled = <E extends Expr<number>>(e: E): Expr<number> => e.sum().div(e.max()).add(e.add(1).avg()).coalesce(e.toNumber().min());
export const isOther = <E extends Expr<string>>(e: E): Expr<boolean> => e.eq('a').not().and(e.isIn(['a']));
export const totals = (k: 'qty' | 'saleId', j: 'qty' | 'weight') =>
  sales.where((s) => s[j].gt(1).and(s[j].add(1).lt(s[k].toNumber()))).groupBy().agg((s) => ({ sum: s[k].sum(), top: s[k].max() })).orderBy('sum');
type KeyOf<T> = Parameters<Dataset<T>['drop']>[number];
export const semi = <T>(a: Dataset<T>, on: KeyOf<T>): Dataset<T> => a.join(a, { on, type: 'leftSemi' });
export const anti = <T>(a: Dataset<T>, on: KeyOf<T>[]): Dataset<T> => a.join(a, { on, type: 'leftAnti' });

rows<{ a: Int; b: IsoDateTime; c: IsoInstant; d: Int; e: Int }>()(
  times.select((r) => ({ a: r.i.year(), b: r.l.addDays(1), c: r.i.truncate('hour'), d: r.d.daysUntil(r.t), e: lit('2024-01-01').toDate().daysUntil(r.l) })),
);

declare const orders: Stream<Sale>;
declare const sale: Encoder<Sale>;
declare function track(key: string, events: Sale[], state: GroupState<Sale>): Option<{ a: Int; b: string }>;
const encoders = { state: sale, output: foo };
const keyed = orders.where((s) => s.qty.gt(1)).withWatermark('soldAt', '1 minute').groupByKey('country');
const results = keyed.flatMapGroupsWithState(track, { ...encoders, timeout: 'eventTime' }).select('a');
keyed.mapGroupsWithState((b, [first], state) => ({ a: state.get().qty + first!.qty, b }), encoders);
(await results.writeStream('out', { format: 'csv', checkpoint: 'c', trigger: '1s' })).progress.keys.toFixed();
await results.map(({ a }) => ({ a, b: '' }), foo).writeStream({ format: 'console' });

${[
  ...[
    'collect()',
    'count()',
    'show()',
    'limit(1)',
    "orderBy('qty')",
    'distinct()',
    "write('out')",
    "groupBy('qty')",
    'cache()',
  ].map((call) => `orders.${call}`),
  'for await (const one of orders) void one',
  'sales.union(orders)',
  "sales.join(orders, { on: 'qty' })",
  "sales.writeStream({ format: 'console' })",
  "sales.groupByKey('country').flatMapGroupsWithState(track, encoders)",
  "orders.writeStream('out', { format: 'csv' })",
  "orders.withWatermark('qty', 1)",
  "results.groupByKey('a')",
  "results.filter(() => true).groupByKey('a')",
  'keyed.mapGroups((b: string) => ({ a: 1, b }), foo)',
  'keyed.mapGroupsWithState(track, encoders)',
  'keyed.flatMapGroupsWithState(track, { state: foo, output: foo })',
  'keyed.flatMapGroupsWithState(track, { state: sale, output: sale })',
  'keyed.flatMapGroupsWithState((_key, _events, state) => (state.update(null), []), encoders)',
  "orders.groupByKey('qty').flatMapGroupsWithState(track, encoders)",
  'sales.where((s) => s.qyt.gt(2))',
  "sales.where((s) => s.qty.gt('2'))",
  'sales.where((s) => s.qty.eq(s.country))',
  "sales.where((s) => s.country.eq('xx'))",
  "sales.where((s) => s.soldAt.gt('2024'))",
  "sales.where((s) => s.saleId.eq('1'))",
  'sales.where((s) => s.weight.eq(null))',
  'sales.where((s) => s.buyer.name.isNull())',
  'sales.where((s) => s.qty)',
  'sales.where((s) => s.qty.and(s.isGift))',
  'sales.select((s) => ({ v: s.country.sum() }))',
  'sales.select((s) => ({ v: s.qty.add(s.country) }))',
  "sales.select('qyt')",
  "sales.orderBy('qyt')",
  "sales.join(stock, { on: ['price'] })",
  'sales.select((s) => ({ v: s.price.lower() }))',
  'sales.select((s) => ({ v: s.country.year() }))',
  'sales.select((s) => ({ v: s.qty.over() }))',
  'sales.select(() => ({ v: rank() }))',
  'sales.select((s) => ({ v: when(s.isGift, 1).otherwise(s.country) }))',
  "posts.select((p) => ({ v: p.day.truncate('hour') }))",
  'times.select((r) => ({ v: r.i.lower() }))',
  'times.select((r) => ({ v: r.d.hour() }))',
  'times.select((r) => ({ v: r.s.concat(r.l) }))',
  'times.select((r) => ({ v: r.d.daysUntil(r.s) }))',
  'times.where((r) => r.d.lt(r.i))',
  'times.where((r) => r.l.eq(r.d))',
  "times.join(times, { on: { d: 'i' } })",
  "times.join(times.select((r) => ({ s: r.t })), { on: ['s'] })",
  "posts.explode('title')",
  "posts.rename({ titel: 'name' })",
  'orders.select((s) => ({ v: s.qty.sum().over() }))',
  'sales.filter((s, least: number) => s.qty > least, { args: "1" })',
  'sales.union(stock)',
  'sales.map((s) => ({ a: s.qty }), foo)',
  'beans.where((bean) => bean.a.gt(1))',
  "shapes.where((row) => row.shape.kind.eq('dot'))",
  "shapes.where((row) => row.tags['x'].gt(1))",
]
  .map((line) => `// @ts-expect-error\n${line};`)
  .join('\n')}
`;

test.each(COMPILERS)('%s knows the rows of each result, and refuses each misuse', (compiler) => {
  const options = { ...STRICTEST, rootDir: '../..', types: ['node'], skipLibCheck: true };
  const project = new Project({ 'main.ts': SOURCE, 'tsconfig.json': tsconfig(options) });
  expect(project.compile(compiler)).toBe('');
});

test('a misuse is explained in its error', () => {
  const reasons = {
    "sales.groupBy('country').agg((s) => ({ v: s.qty.add(1) }))":
      'a field must be inside an aggregate',
    'sales.select((s) => ({ v: s.qty.sum() }))': 'an aggregate belongs in groupBy().agg()',
    'sales.where((s) => s.qty.gt(s.qty.avg()))': 'an aggregate belongs in groupBy().agg()',
    "sales.join(stock, { on: ['qty', 'price'] })": 'the right side has no field price',
    "sales.join(stock, { on: 'shelf' })": 'the left side has no field shelf',
    "sales.join(stock, { on: { qty: 'note' } })":
      'qty on the left is a number, and note on the right is text',
  };
  const source = SOURCE.slice(0, SOURCE.indexOf('rows<{')) + Object.keys(reasons).join(';\n');
  const options = { rootDir: '../..', types: ['node'], skipLibCheck: true };
  const output = new Project({ 'main.ts': source, 'tsconfig.json': tsconfig(options) }).compile();
  expect(output.match(/^main.*(\n +The last overload.*\n.*)?/gm)).toEqual(
    Object.values(reasons).map((reason) => expect.stringContaining(reason)),
  );
});
