import { describe, expect, test } from 'vitest';
import { FormatError, formatSchema, parseSchema } from 'rowsmith';
import { thrown } from '../support/errors.js';
import { sparkJson } from '../support/spark.js';

const { valid, invalid } = sparkJson('schemas.json');
const refusal = (source) => thrown(FormatError, () => parseSchema(source)).message;

describe("Spark's answers", () => {
  test.each(valid)('$ddl', ({ ddl, json, toDDL, treeString }) => {
    const schema = parseSchema(ddl);
    expect(formatSchema(schema, 'json')).toBe(JSON.stringify(json));
    expect(formatSchema(schema, 'ddl')).toBe(toDDL);
    expect(formatSchema(schema, 'tree')).toBe(treeString);
    for (const form of [json, JSON.stringify(json), toDDL, schema]) {
      expect(parseSchema(form)).toStrictEqual(schema);
    }
  });

  test.each(invalid)('refuses $ddl', ({ ddl }) => {
    expect(refusal(ddl)).toMatch(/at character \d+/);
  });
});

test.each([
  ['id INTEGR', 'unknown type INTEGR (did you mean INTEGER?), at character 4'],
  ['a-b INT', 'needs `backticks`'],
  ['`a INT', 'a ` is never closed'],
  ['a INT /* b', 'a comment is never closed'],
  ['a DECIMAL(39,0)', 'from 1 to 38, not 39'],
  ['{"type":', "not in Spark's JSON form"],
  [{ type: 'struct', fields: [{ name: 'a', type: 'integr' }] }, 'a: unknown type "integr"'],
  [{ type: 'struct', fields: [{ type: 'integer' }] }, 'a field needs a "name"'],
  [{ type: 'array', elementType: 'integer' }, 'expected a struct'],
  [null, 'got null'],
])('says what is wrong with %j', (source, message) => {
  expect(refusal(source)).toContain(message);
});

test('a comment survives whatever is in it', () => {
  const comment = `it's \\ "a" \\n \\' \n ☃ \\%`;
  const schema = parseSchema({
    type: 'struct',
    fields: [{ name: 'a', type: 'date', metadata: { comment } }],
  });
  expect(parseSchema(formatSchema(schema, 'ddl'))).toStrictEqual(schema);
  expect(parseSchema(String.raw`a INT COMMENT '\u2603\t\101'`).fields[0].metadata.comment).toBe(
    '☃\tA',
  );
});

test('keeps the types that it cannot read, so that they are no obstacle', () => {
  const schema = parseSchema('a INTERVAL DAY TO SECOND, b VARIANT, c TIME(6)');
  expect(formatSchema(schema, 'ddl')).toBe('a INTERVAL DAY TO SECOND,b VARIANT,c TIME(6)');
  expect(parseSchema(formatSchema(schema, 'json'))).toStrictEqual(schema);
});

test('takes 100 levels of nesting and no more, in either form', () => {
  const nested = (depth) => `a ${'ARRAY<'.repeat(depth)}INT${'>'.repeat(depth)}`;
  const json = formatSchema(parseSchema(nested(100)), 'json');
  expect(formatSchema(parseSchema(json), 'ddl')).toBe(nested(100));

  const cyclic = { type: 'array' };
  cyclic.elementType = cyclic;
  const deeper = json.replace('"integer"', '{"type":"array","elementType":"integer"}');
  for (const source of [nested(101), nested(100_000), deeper, cyclic]) {
    expect(refusal(source)).toContain('more than 100 levels');
  }
});
