import { describe, expect, test } from 'vitest';
import { createEncoder } from '#encoder';
import { SchemaError, ValueError, parseSchema, rowEncoder } from 'rowsmith';
import { thrown } from '../support/errors.js';
import { cellOf, sparkJson } from '../support/spark.js';

describe('up-casts', () => {
  const { types, canUpCast } = sparkJson('upcast.json');
  const schemaOf = (type) => parseSchema({ type: 'struct', fields: [{ name: 'v', type }] });

  /** Where rowsmith differs, as docs/schemas.md lists. */
  function ourAnswer(from, to) {
    const precision = /^DECIMAL\((\d+)/.exec(from)?.[1];
    if (precision && to === 'DOUBLE') return Number(precision) <= 15;
    if ([from, to].sort().join() === 'BIGINT,TIMESTAMP') return false;
    if (from.startsWith('STRUCT') && to.startsWith('STRUCT')) {
      const fieldsOf = (text) =>
        new Map([...text.matchAll(/(\w): (\w+)/g)].map(([, name, type]) => [name, type]));
      return [...fieldsOf(to)].every(([name, type]) =>
        ['INT', type].includes(fieldsOf(from).get(name)),
      );
    }
    return undefined;
  }

  test.each(types.map(({ name, type }, at) => [name, type, at]))('from %s', (from, type, row) => {
    const binds = (target) => {
      try {
        return rowEncoder(schemaOf(target)).bind(schemaOf(type)) !== undefined;
      } catch (error) {
        if (error instanceof SchemaError) return false;
        throw error;
      }
    };
    // A source that may hold nulls binds to a target that may not.
    const withNulls = (name) =>
      types.findIndex((other) => other.name === name.replace(' (no nulls)', ''));
    const expected = types.filter(
      ({ name }) => ourAnswer(from, name) ?? canUpCast[row][withNulls(name)],
    );
    expect(types.filter((target) => binds(target.type))).toStrictEqual(expected);
  });
});

describe('source.as[Target]', () => {
  const DIFFERENCES = {
    'duplicate by case, one exact': { rows: [[1, 'a']] },
    'nested ambiguous': { rows: [[[1, 3]]] },
    'long to double': { error: { when: 'runtime' } },
    'int to float': { error: { when: 'runtime' } },
    'decimal to double': { rows: [[12.34]] },
    'atoms to string': {
      rows: [['1', '10000000', 'true', '2020-01-02', '2020-01-02T03:04:05.600000Z', '1.50']],
    },
    'timestamp to long': { error: { when: 'analysis' } },
    'decimal(38,0) to BigDecimal': { error: { when: 'analysis' } },
  };

  // A schema cannot say that a struct is a tuple.
  const text = { kind: 'nullable', of: { kind: 'string' }, empty: 'null' };
  const tuple = (...items) => ({ kind: 'tuple', items });
  const int = { kind: 'int' };
  const TUPLES = {
    'type T = (Long, String)': tuple({ kind: 'bigint' }, text),
    'type T = (Int, Int)': tuple(int, int),
    'type T = (Int, String)': tuple(int, text),
    'case class T(v: (Int, String))': {
      kind: 'struct',
      fields: [{ key: 'v', shape: tuple(int, text), optional: false }],
    },
  };

  test.each(sparkJson('resolution.json'))('$name', ({ name, source, target, ...spark }) => {
    const { rows, error } = DIFFERENCES[name] ?? spark;
    const [from, to] = [parseSchema(source.schema), parseSchema(target.schema)];
    const encoder =
      target.scala in TUPLES ? createEncoder('T', TUPLES[target.scala]) : rowEncoder(to);
    const sourceRows = source.rows.map((row) => cellOf(row, from));

    const reads = [() => sourceRows.map(encoder.bind(from).fromRow)];
    const hasTwins = /duplicate column|unused duplicates/.test(name);
    if (!hasTwins) {
      const writer = rowEncoder(from);
      reads.push(() => encoder.fromColumns(writer.toColumns(sourceRows.map(writer.fromRow))));
    }

    if (error?.when === 'analysis') thrown(SchemaError, () => encoder.bind(from));
    for (const read of reads) {
      if (error) thrown(error.when === 'analysis' ? SchemaError : ValueError, read);
      else expect(read().map(encoder.toRow)).toStrictEqual(rows.map((row) => cellOf(row, to)));
    }
  });
});
