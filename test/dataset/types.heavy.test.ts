import { expect, test } from 'vitest';
import { COMPILERS, Project, STRICTEST, tsconfig } from '../support/project.js';

const SOURCE = `
import type { Decimal, Int, Option } from 'rowsmith';
import { connect, count, type Dataset, type GroupState, type Stream } from 'rowsmith/dataset';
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
  'sales.where((s) => s.saleId.eq(1))',
  'sales.where((s) => s.weight.eq(null))',
  'sales.where((s) => s.buyer.name.isNull())',
  'sales.where((s) => s.qty)',
  'sales.where((s) => s.qty.and(s.isGift))',
  'sales.select((s) => ({ v: s.country.sum() }))',
  'sales.select((s) => ({ v: s.qty.add(s.country) }))',
  "sales.select('qyt')",
  "sales.orderBy('qyt')",
  "sales.join(stock, { on: ['price'] })",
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
