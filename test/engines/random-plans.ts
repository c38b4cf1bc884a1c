import { formatSchema, rowEncoder } from 'rowsmith';
import { count } from 'rowsmith/dataset';
import { callsOf } from './random-calls.js';

const CELLS = {
  INT: [0, 1, -1, 7, 46_340, -40_000],
  TINYINT: [0, 1, -3, 11],
  BIGINT: [0n, 1n, -1n, 7n, 2n ** 31n, -(2n ** 53n) - 1n],
  DOUBLE: [0, -0, 1, -2.5, 0.125, NaN, Infinity, -Infinity],
  FLOAT: [0, -0, 0.5, 3, NaN],
  'DECIMAL(10,2)': ['0.00', '0.01', '-0.05', '1.00', '2.50', '-2.50', '99999999.99'],
  'DECIMAL(4,4)': ['0.0000', '0.3333', '-0.9999'],
  STRING: [
    '',
    ' ',
    'a',
    'A',
    'a ',
    'é',
    '\uffff',
    '😀',
    "'\\",
    '${x}',
    'a\0',
    '😀a😀',
    '50%_\\',
    '\u00a0ß. ΟΣ\t',
    'longer than twelve bytes',
  ],
  BOOLEAN: [true, false],
  BINARY: [Uint8Array.of(), Uint8Array.of(0), Uint8Array.of(127), Uint8Array.of(128, 1)],
  DATE: ['0001-01-01', '1582-10-10', '1969-12-31', '2023-01-31', '2024-02-29', '+010000-01-01'],
  TIMESTAMP: [
    '1582-10-10T00:00:00.000001Z',
    '1969-12-31T23:59:59.999999Z',
    '2024-03-31T02:30:00.000000Z',
  ],
};

const FAMILIES = [/^(byte|integer|long|decimal)$/, /^(byte|integer|float|double)$/];

export const ENCODER = rowEncoder(
  Object.keys(CELLS)
    .map((type, at) => `f${at} ${type}`)
    .join(),
);

/** The rows that functions are called on have these columns too. */
const ARRAYS = [null, [], [null], ['a', null, '%'], ['😀', '']];
export const WIDE_ENCODER = rowEncoder(
  `${formatSchema(ENCODER.schema, 'ddl')}, list ARRAY<STRING>, id INT`,
);

/** The columns of each kind that a function may ask for. */
const KINDS = {
  text: ['f7'],
  small: ['f1'],
  exact: ['f0', 'f1', 'f5', 'f6'],
  number: ['f0', 'f1', 'f2', 'f3', 'f4', 'f5', 'f6'],
  moment: ['f10', 'f11'],
  time: ['f11'],
  key: ['f1', 'f3', 'f6', 'f7', 'f8', 'f10'],
  array: ['list'],
  id: ['id'],
};

/** Makes its choices by a seed, so that it builds the same plan on each engine. */
export class Planner {
  #state;
  #names = 0;

  constructor(seed) {
    this.#state = (seed * 2_654_435_761) >>> 0 || 1;
  }

  #pick(choices) {
    this.#state ^= this.#state << 13;
    this.#state ^= this.#state >>> 17;
    this.#state ^= this.#state << 5;
    return choices[(this.#state >>> 0) % choices.length];
  }

  rows(length) {
    const row = () => Object.values(CELLS).map((cells) => this.#pick([...cells, null]));
    return Array.from({ length }, () => ENCODER.fromRow(row()));
  }

  wideRows(length) {
    return this.rows(length).map((row, id) => ({ ...row, list: this.#pick(ARRAYS), id }));
  }

  /** A column for each function, over some of the wide rows. */
  calls(source) {
    const pick = (choices) => this.#pick(choices);
    const reshape = pick([
      (rows) => rows,
      (rows) => rows.distinctBy([pick(KINDS.key), 'f1'], (row) => row.f7.desc(), 'id'),
      (rows) => {
        const items = rows.select('id', 'list').explode('list').rename({ id: 'ref', list: 'item' });
        return rows.join(items, {
          on: (l, r) => l.f7.contains(r.item).and(l.id.lt(r.ref)),
          type: 'leftAnti',
        });
      },
    ]);
    return reshape(source).select((row) => {
      const calls = Object.entries(callsOf((kind) => row[pick(KINDS[kind])], pick));
      return { id: row.id, ...Object.fromEntries(calls.map(([name, call]) => [name, call()])) };
    });
  }

  /** The result is in order, if it says so. */
  plan(source) {
    let dataset = source;
    for (let steps = this.#pick([1, 2, 3, 4]); steps > 0; steps--)
      dataset = this.#step(dataset, source);
    return this.#pick([true, false])
      ? { dataset: this.#sorted(dataset), isOrdered: true }
      : { dataset };
  }

  #sorted(dataset) {
    // Distinct first, since 0 and -0 tie.
    const order = (row) =>
      dataset.schema.fields.map(({ name }) => row[name][this.#pick(['asc', 'desc'])]());
    return dataset.distinct().orderBy(order);
  }

  #step(dataset, source) {
    const { fields } = dataset.schema;
    const some = () => [...new Set([1, 2].map(() => this.#pick(fields).name))];
    const named = (make) => Object.fromEntries([1, 2, 3].map(() => [`g${this.#names++}`, make()]));
    const steps = [
      () => dataset.where((row) => this.#condition(row, fields)),
      () => dataset.select((row) => ({ ...row, ...named(() => this.#value(row, fields)) })),
      () =>
        dataset
          .groupBy(...some().slice(this.#pick([0, 1])))
          .agg((row) => named(() => this.#aggregate(row, fields))),
      () => dataset.select(...some()).distinct(),
      () => dataset.union(dataset.where((row) => this.#condition(row, fields))),
      () => this.#sorted(dataset).limit(this.#pick([0, 1, 5, 20])),
      () => {
        const key = this.#pick(fields);
        const other = this.#kin(source.schema.fields, key);
        const type = this.#pick([
          'inner',
          'left',
          'right',
          'full',
          'leftSemi',
          'leftAnti',
          'rightAnti',
        ]);
        const right = source.select((row) => ({
          [key.name]: row[other.name],
          ...named(() => row[this.#pick(source.schema.fields).name]),
        }));
        // The key of a full join may be either side's zero.
        const joined = dataset.join(right, { on: [key.name], type });
        return /float|double/.test(key.type.kind) ? joined.distinct() : joined;
      },
    ];
    return this.#pick(steps)();
  }

  /** A field that can be compared with this one. */
  #kin(fields, { type: { kind } }) {
    const family = this.#pick(FAMILIES.filter((one) => one.test(kind)));
    return this.#pick(fields.filter(({ type }) => type.kind === kind || family?.test(type.kind)));
  }

  #condition(row, fields, depth = 0) {
    const field = this.#pick(fields);
    const value = row[field.name];
    const cells =
      Object.values(CELLS)[
        ENCODER.schema.fields.findIndex(({ type }) => type.kind === field.type.kind)
      ];
    const op = this.#pick(['eq', 'ne', 'lt', 'lte', 'gt', 'gte']);
    const simple = [
      () => value[op](this.#pick(cells)),
      () => value[op](row[this.#kin(fields, field).name]),
      () => value.isIn([this.#pick(cells), this.#pick(cells)]),
      () => value[this.#pick(['isNull', 'isNotNull'])](),
    ];
    const first = this.#pick(simple)();
    if (depth > 1) return first;
    const join = this.#pick(['and', 'or', 'not', undefined]);
    return join === undefined
      ? first
      : join === 'not'
        ? first.not()
        : first[join](this.#condition(row, fields, depth + 1));
  }

  #value(row, fields) {
    const field = this.#pick(fields);
    const [value, other] = [field, this.#kin(fields, field)].map(
      ({ name }) =>
        () =>
          row[name],
    );
    const general = [() => value().coalesce(other()), () => this.#condition(row, fields, 1)];
    if (!FAMILIES.some((family) => family.test(field.type.kind))) return this.#pick(general)();
    const arithmetic = () => value()[this.#pick(['add', 'sub', 'mul'])](other());
    const quotient = () => value().div(this.#pick([other, () => 3, () => -8])());
    return this.#pick([...general, arithmetic, arithmetic, quotient, () => value().toNumber()])();
  }

  #aggregate(row, fields) {
    const { name, type } = this.#pick(fields);
    // Doubles that were computed would add up differently in another order.
    const adds = /^(byte|integer|decimal)$/.test(type.kind) || /^f[34]$/.test(name);
    const op = this.#pick([
      'count',
      'countDistinct',
      'min',
      'max',
      undefined,
      ...(adds ? ['sum', 'avg', 'sum', 'avg'] : []),
    ]);
    const result = op === undefined ? count() : row[name][op]();
    return this.#pick([true, false, false])
      ? result.where(this.#condition(row, fields, 2))
      : result;
  }
}
