import { expect, test } from 'vitest';
import { readRows } from 'rowsmith/files';
import { Project, ddlOf } from '../support/project.js';
import { configLines } from '../support/remedies.js';

/** The two ways in which ORMs make a row's type from a table's. Both lose its declarations. */
const MODEL = `
declare function table<Columns>(columns: Columns): { columns: { [K in keyof Columns]: Columns[K] } };
type Renamed<Columns> = { [K in keyof Columns & string as \`\${K}\`]: Columns[K] };
type Filtered<Columns> = { [K in Exclude<keyof Columns, symbol>]: Columns[K] };
type Simplify<T> = { [K in keyof T]: T[K] } & {};
const users = () => table({
  /** @column full_name */
  name: '',
  city: '',
});
type Columns = ReturnType<typeof users>['columns'];
`;

const projectOf = (declaration) =>
  new Project({ 'model.ts': `${MODEL}/** @encoder */\nexport ${declaration}` });

async function warningsOf(encoder, header) {
  const warnings = [];
  const rows = await readRows(Buffer.from('Ada,London\n'), encoder, {
    header,
    onWarning: (one) => warnings.push(one),
  });
  return { rows, warnings };
}

test.each(['Simplify<Renamed<Columns>>', 'Filtered<Columns>', "Record<'name' | 'city', string>"])(
  'header: false warns that the fields of %s are in no order of their own',
  async (type) => {
    const project = projectOf(`type User = ${type};`);
    const { UserEncoder } = await project.encoders();
    expect(project.compile()).toBe('');
    expect(await warningsOf(UserEncoder, false)).toMatchObject({
      rows: [{ city: 'Ada', name: 'London' }],
      warnings: [
        { code: 'column_order', message: expect.stringMatching(/city, name.*header: \[names]/) },
      ],
    });
    expect(await warningsOf(UserEncoder, ['name', 'city'])).toStrictEqual({
      rows: [{ name: 'Ada', city: 'London' }],
      warnings: [],
    });
  },
);

test('fields that are declared give no warning', async () => {
  const { UserEncoder } = await projectOf('type User = Simplify<Columns>;').encoders();
  expect((await warningsOf(UserEncoder, false)).warnings).toStrictEqual([]);
});

test.each(['Simplify<Renamed<Columns>>', 'Filtered<Columns>'])(
  'a tag that %s drops is warned of',
  (type) => {
    expect(projectOf(`type User = ${type};`).cli('generate')).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(
        /^model\.ts:7:7 - warning: @column has no effect.*\n.*\n.*"User.name": "@column full_name"/,
      ),
    });
  },
);

test.each([
  ['{ [K in Exclude<keyof Columns, 0>]: Columns[K] }', 'name'],
  ['{ [K in keyof Columns as `x${K}`]: Columns[K] | null }', 'xname'],
  ['Prefixed<Columns>; type Prefixed<T> = { [K in keyof T & string as `x${K}`]: T[K] }', 'xname'],
  ['{ [K in keyof Columns as `has${K}`]: boolean }', undefined],
])('%s warns of a dropped tag on %s', (type, key) => {
  const { status, stderr } = projectOf(`type User = ${type};`).cli('generate');
  expect([status, /"User\.(\w+)": "@column full_name"/.exec(stderr)?.[1]]).toEqual([0, key]);
});

test("the warning's remedy works", async () => {
  const project = projectOf('type User = Simplify<Renamed<Columns>>;');
  const warnings = [];
  project.generate({ onWarning: (warning) => warnings.push(warning) });
  project.write({ 'rowsmith.config.json': JSON.stringify({ tags: configLines(warnings) }) });
  project.generate({ onWarning: ({ message }) => expect.fail(message) });
  expect(ddlOf((await project.encoders()).UserEncoder)).toBe(
    'city STRING NOT NULL,full_name STRING NOT NULL',
  );
});

test('an intersection with object, as Kysely makes for an insert, has the fields of its other parts', async () => {
  const project = projectOf('type User = object & { name: string } & { city?: string };');
  expect(ddlOf((await project.encoders()).UserEncoder)).toBe('name STRING NOT NULL,city STRING');
  expect(project.compile()).toBe('');
});
