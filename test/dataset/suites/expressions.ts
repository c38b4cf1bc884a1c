// Each function, on the values where the engines' own differ. A table of cases is one query.
import { describe, expect, test } from 'vitest';
import { SchemaError, ValueError, rowEncoder } from 'rowsmith';
import { count, denseRank, lit, rank, rowNumber, when } from 'rowsmith/dataset';
import { rejected, summary, thrown } from '../../support/errors.js';
import { expectRows, tableOn } from '../support.js';

export function describeExpressions(engine) {
  const table = tableOn(engine);

  /** Each case is a function of the one row, and what it must give. */
  async function expectValues(ddl, row, cases) {
    const named = (pick) =>
      Object.fromEntries(cases.map((one, at) => [`${at} ${one[0]}`, pick(one)]));
    const results = (await table(ddl, row)).select((r) => named(([compute]) => compute(r)));
    expect(await results.collect()).toStrictEqual([named(([, expected]) => expected)]);
  }

  describe('functions', () => {
    test('of text', () =>
      expectValues(
        's STRING, p STRING, no STRING',
        ['a😀%\\b', 'a_\\%\\\\%', null],
        [
          [(r) => r.s.like(r.p), true],
          [(r) => r.s.like('a_\\%\\\\b'), true],
          [(r) => r.s.like('A%'), false],
          [(r) => r.s.startsWith('a_'), false],
          [(r) => r.s.endsWith('\\b'), true],
          [(r) => r.s.contains('%\\'), true],
          [(r) => r.s.length(), 5],
          [(r) => r.s.substring(1, 2), '😀%'],
          [(r) => r.s.substring(-2), '\\b'],
          [(r) => r.s.substring(2, -1), ''],
          [(r) => r.s.concat('-', r.s.substring(0, 1)), 'a😀%\\b-a'],
          [(r) => r.s.concat(r.no), null],
          [(r) => r.s.replace('\\', '$0'), 'a😀%$0b'],
          [(r) => r.s.split('\\'), ['a😀%', 'b']],
          [(r) => r.s.split(r.no), null],
          [() => lit('.a..').split('.'), ['', 'a', '', '']],
          [() => lit('a😀').split(''), ['a', '😀']],
          [() => lit(' \u00a0a\t ').trim(), '\u00a0a\t'],
          [() => lit('Straße ﬁ ɤ').upper(), 'STRASSE FI \ua7cb'],
          [() => lit('İ ΟΔΟΣ ΣΑΣ. Σ').lower(), 'i\u0307 οδος σας. σ'],
          [(r) => Array.from({ length: 12 }).reduce((s) => s.upper().nullIf('x'), r.s), 'A😀%\\B'],
        ],
      ));

    test('of dates', () =>
      expectValues(
        'd DATE, t TIMESTAMP, l TIMESTAMP_NTZ',
        ['2024-01-31', '1969-12-31T23:59:59.5Z', '1582-10-10T02:30:00'],
        [
          [(r) => r.t.year(), 1969],
          [(r) => r.t.month(), 12],
          [(r) => r.l.day(), 10],
          [(r) => r.t.hour(), 23],
          [(r) => r.l.minute(), 30],
          [(r) => r.d.addDays(4).dayOfWeek(), 7],
          [(r) => r.d.truncate('week'), '2024-01-29'],
          [(r) => r.t.truncate('quarter'), '1969-10-01T00:00:00.000000Z'],
          [(r) => r.t.truncate('second'), '1969-12-31T23:59:59.000000Z'],
          [(r) => r.d.addMonths(1), '2024-02-29'],
          [(r) => r.t.addMonths(-1), '1969-11-30T23:59:59.500000Z'],
          [(r) => r.l.addDays(1), '1582-10-11T02:30:00.000000'],
          [(r) => r.t.daysUntil(new Date(0)), 1],
          [(r) => r.d.daysUntil('2023-12-31'), -31],
          [(r) => r.t.toDate(), '1969-12-31'],
          [() => lit('2024-02').concat('-29').toDate().year(), 2024],
        ],
      ));

    test('of numbers', () =>
      expectValues(
        'i INT, x DOUBLE, f FLOAT, m DECIMAL(4,2), no DECIMAL(4,2)',
        [-(2 ** 31), 1.005, 947_300_000, '-2.50', null],
        [
          [(r) => r.x.round(2), 1.01],
          [() => lit(-2.5).round(), -3],
          [() => lit(14.5).round(-1), 10],
          [() => lit(-15).round(-1), -20],
          [(r) => r.m.round(), '-3'],
          [(r) => r.no.round(-5), null],
          [(r) => r.m.abs(), '2.50'],
          [(r) => r.m.mod(2), '-0.50'],
          [(r) => r.i.mod(-1), 0],
          [(r) => r.i.toBigInt().abs(), 2n ** 31n],
          [(r) => r.m.mul(2).toInt(), -5],
          [(r) => r.x.toDecimal(5, 4), '1.0050'],
          [() => lit('+007.00').toInt(), 7],
          [(r) => r.m.div(10).toDecimal(2, 2).toText(), '-0.25'],
          [(r) => r.i.toNumber().toText(), '-2.147483648E9'],
          [(r) => r.f.toText(), '9.473E8'],
          [() => lit(2e23).toText(), '2.0E23'],
          [(r) => lit(1).sub(r.m), '3.50'],
          [(r) => r.m.between(-2.5, 24), true],
        ],
      ));

    test('that choose, and of arrays', () =>
      expectValues(
        'n INT, m DECIMAL(4,2), a ARRAY<INT>, e ARRAY<STRUCT<length: INT, year: INT>>',
        [0, '2.50', [7, null, 9], []],
        [
          [(r) => when(r.n.ne(0), lit(1).div(r.n)).otherwise(-1), -1],
          [(r) => when(r.n.gt(0), r.m).when(r.n.eq(0), 100).otherwise(null), '100.00'],
          [(r) => when(r.n.gt(0), r.m.toInt()), null],
          [(r) => when(r.n.gt(0), r.n.eq(1)).otherwise(true), true],
          [(r) => r.m.div(r.n.nullIf(0)), null],
          [(r) => r.m.nullIf(2.5).coalesce(0), '0.00'],
          [(r) => r.a.size(), 3],
          [(r) => r.a.contains(9), true],
          [(r) => r.a.contains(7.5), null],
          [(r) => r.a.at(0), 7],
          [(r) => r.a.at(-1), 9],
          [(r) => r.a.at(3), null],
          [(r) => r.e.size(), 0],
          [(r) => r.e.at(-1).length.add(r.e.at(0).year), null],
        ],
      ));

    test.each([
      ['DECIMAL(4,2)', '2.50', (v) => v.toInt(), 'inexact v'],
      ['BIGINT', 2n ** 31n, (v) => v.toInt(), 'out_of_range v'],
      ['DOUBLE', 2 ** 63, (v) => v.toBigInt(), 'inexact v'],
      ['DOUBLE', 1.005, (v) => v.toDecimal(5, 2), 'inexact v'],
      ['STRING', '1e2', (v) => v.toInt(), 'invalid_value v'],
      ['STRING', '2023-02-29', (v) => v.toDate(), 'invalid_value v'],
      ['STRING', 'a\\b', (v) => v.like(v), 'invalid_value v'],
    ])('%s %s is refused by %s', async (type, cell, compute, issue) => {
      const rows = (await table(`v ${type}`, [cell])).select(({ v }) => ({ v: compute(v) }));
      expect(summary(await rejected(ValueError, rows.collect()))).toEqual([issue]);
    });

    test('a misuse is refused before anything runs', async () => {
      const rows = await table('s STRING, n INT, d DATE');
      for (const [type, compute, message] of [
        [SchemaError, (r) => r.n.lower(), 'expected text, got INT'],
        [SchemaError, (r) => r.d.truncate('hour'), 'expected a time, got DATE'],
        [SchemaError, (r) => r.n.over(), 'over() follows an aggregate'],
        [SchemaError, (r) => when(r.n.gt(0), r.n).otherwise(r.s), 'INT does not go with STRING'],
        [TypeError, (r) => r.s.like('a\\b'), 'a backslash must come before'],
        [TypeError, (r) => r.d.truncate("day') --"), 'unit must be'],
        [TypeError, (r) => r.n.round(r.n), 'digits must be a plain value'],
        [TypeError, (r) => r.n.lag(), 'needs its window'],
        [TypeError, (r) => rank().over({ partitionBy: [r.s] }), 'needs an orderBy'],
        [TypeError, (r) => lit(1).eq(r.n) && r.s.like('a'), 'is not in the result'],
      ])
        expect(thrown(type, () => rows.select((r) => ({ v: compute(r) }))).message).toContain(
          message,
        );
      thrown(TypeError, () => rows.where((r) => r.s.startsWith('a') || r.n.gt(1)));
    });
  });

  describe('functions of many rows', () => {
    const scores = () =>
      table('k STRING, n INT', ['a', 2], ['a', null], ['a', 0], ['a', 2], ['a', 5], [null, 1]);

    test('an aggregate computes nothing of the rows that it leaves out', async () => {
      const groups = (await scores()).groupBy('k').agg(({ n }) => ({
        inverse: lit(10).div(n).sum().where(n.ne(0)),
        large: count().where(n.gt(1)),
        top: n.max().where(n.gt(1)),
        list: n.collectList().where(n.ne(1)),
      }));
      await expectRows(groups, [
        { k: 'a', inverse: 12, large: 3, top: 5, list: [0, 2, 2, 5] },
        { k: null, inverse: 10, large: 0, top: null, list: [] },
      ]);
    });

    test('an average of bigints is of their exact sum', async () => {
      const pairs = [
        [2n ** 53n + 1n, -(2n ** 53n)],
        [2n ** 63n - 1n, 2n ** 63n - 1n],
        [null, null],
      ];
      const rows = await table(
        'k INT, b BIGINT',
        ...pairs.flatMap((bs, k) => bs.map((b) => [k, b])),
      );
      const means = [0.5, 2 ** 63, null].map((mean, k) => ({ k, mean }));
      const groups = rows.groupBy('k').agg(({ b }) => ({ mean: b.avg() }));
      const windows = rows.select(({ k, b }) => ({ k, mean: b.avg().over({ partitionBy: [k] }) }));
      await expectRows(groups.union(windows), [...means, ...means, ...means]);
    });

    test('where() guards the operand of a window', async () => {
      const rows = (await scores()).select(({ n }) => ({
        v: lit(10).div(n).sum().where(n.ne(0)).over(),
      }));
      await expectRows(rows, Array(6).fill({ v: 22 }));
    });

    test('a sum is narrowed to fit a type', async () => {
      const total = (await scores()).groupBy().agg(({ n }) => ({ n: n.sum() }));
      const narrow = rowEncoder('n INT');
      expect(thrown(SchemaError, () => total.as(narrow)).message).toContain('toInt()');
      await expectRows(total.select(({ n }) => ({ n: n.toInt() })).as(narrow), [{ n: 10 }]);
    });

    test('windows, with ties and nulls', async () => {
      const rows = (await scores()).select(({ k, n }) => {
        const window = { partitionBy: [k], orderBy: [n.desc()] };
        return {
          place: rowNumber().over(window),
          rank: rank().over(window),
          dense: denseRank().over(window),
          before: n.lag().over(window),
          later: n.lead(2).over(window),
          sum: n.sum().over(window),
          kinds: n.countDistinct().over(window),
          mean: n
            .toDecimal(3, 1)
            .avg()
            .over({ partitionBy: [k] }),
          k,
        };
      });
      const found = await rows
        .where(({ k }) => k.eq('a'))
        .drop('k')
        .orderBy('place')
        .collect();
      expect(found.map(Object.values)).toEqual([
        [1, 1, 1, null, 2, 5, 1, '2.25000'],
        [2, 2, 2, 5, 0, 9, 2, '2.25000'],
        [3, 2, 2, 2, null, 9, 2, '2.25000'],
        [4, 4, 3, 2, null, 9, 3, '2.25000'],
        [5, 5, 4, 0, null, 9, 3, '2.25000'],
      ]);
    });

    test('what can fail sees no row that an earlier step dropped', async () => {
      const rows = await table('k INT', [0], [1], [1], [2], [2]);
      const groups = rows.groupBy('k').agg(() => ({ n: count() }));
      const common = groups.where(({ n }) => n.gt(1));
      const inverses = common.select(({ k }) => ({ k, q: lit(2).div(k) }));
      const found = [
        common.where(({ k }) => lit(2).div(k).gt(1)),
        inverses.where(({ q }) => q.gt(1)),
        inverses.join(await table('q DOUBLE', [2]), { on: 'q' }),
        groups.join(await table('k INT', [1]), { on: 'k' }).where(({ k }) => lit(2).div(k).gt(1)),
      ];
      const all = found.map((one) => one.select('k')).reduce((a, b) => a.union(b));
      await expectRows(all, Array(4).fill({ k: 1 }));
    });
  });
}
