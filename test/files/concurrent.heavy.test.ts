import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { RowsmithError, rowEncoder } from 'rowsmith';
import { readBatches, readRows, readSchema, writeRows } from 'rowsmith/files';
import { bundled } from '../support/bundle.js';
import { rejected } from '../support/errors.js';
import { folderWith, listing } from '../support/files.js';

const SCHEMA = 'id INT, part INT';
const encoder = rowEncoder(SCHEMA);
const rowsOf = (id) => [0, 1, 2].map((part) => ({ id, part: (id + part) % 5 }));
const PARTITIONED = { format: 'parquet', partitionBy: ['part'] };
const LIBRARY = pathToFileURL(
  bundled(`export { rowEncoder } from 'rowsmith'; export { writeRows } from 'rowsmith/files';`),
);

/** Runs `body` in a process of its own, where `write(values)` writes to `path`. */
function start(path, options, body, before = '') {
  const program = `
    import fs from 'node:fs';
    import { syncBuiltinESMExports } from 'node:module';
    import { rowEncoder, writeRows } from ${JSON.stringify(LIBRARY)};
    ${before};
    syncBuiltinESMExports();
    const rowsOf = ${rowsOf};
    const write = (values) =>
      writeRows(${JSON.stringify(path)}, values, rowEncoder('${SCHEMA}'), ${JSON.stringify(options)});
    ${body}`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program]);
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ended = once(child, 'close').then(([status, signal]) => ({ status, signal, stderr }));
  return { child, ended, nextLine: async () => (await lines.next()).value };
}

/** The ids of the writes that were read, after checking that each is whole. */
function idsOf(rows) {
  const ids = [...new Set(rows.map(({ id }) => id))].sort((a, b) => a - b);
  const texts = (all) => all.map(({ id, part }) => `${id} ${part}`).sort();
  expect(texts(rows)).toStrictEqual(texts(ids.flatMap(rowsOf)));
  return ids;
}

async function whileRunning(writers, read) {
  const state = { isRunning: true };
  const ended = Promise.all(writers.map((one) => one.ended)).finally(
    () => (state.isRunning = false),
  );
  do await read();
  while (state.isRunning);
  expect(await ended).toStrictEqual(writers.map(() => ({ status: 0, signal: null, stderr: '' })));
}

const TABLES = [
  ['a.csv', {}],
  ['a.parquet', {}],
  ['table/', { format: 'jsonl' }],
  ['table', PARTITIONED],
];

describe.each(TABLES)('%s with %o', (name, layout) => {
  const options = { ...layout, ifExists: 'append' };

  test('keeps every append of four processes, and each read sees whole ones', async () => {
    const folder = folderWith();
    const writers = [0, 1, 2, 3].map((at) =>
      start(
        folder(name),
        options,
        `for (let id = ${at}; id < 80; id += 4) await write(rowsOf(id));`,
      ),
    );
    let seen = [];
    await whileRunning(writers, async () => {
      if (seen.length === 0 && !existsSync(folder(name))) return new Promise(setImmediate);
      const ids = idsOf(await readRows(folder(name), encoder));
      expect(ids).toStrictEqual(expect.arrayContaining(seen));
      seen = ids;
    });
    expect(idsOf(await readRows(folder(name), encoder))).toStrictEqual([...Array(80).keys()]);
    expect(readdirSync(folder())).toStrictEqual([name.replace('/', '')]);
  });

  test('is always found, as one write left it, while two processes replace it', async () => {
    const path = folderWith()(name);
    await writeRows(path, rowsOf(0), encoder, layout);
    const body = `for (let id = 1; id < 40; id++) await write(rowsOf(id));`;
    const writers = [0, 1].map(() => start(path, { ...layout, ifExists: 'replace' }, body));
    await whileRunning(writers, async () => {
      expect(idsOf(await readRows(path, encoder))).toHaveLength(1);
      expect((await readSchema(path)).fields).toHaveLength(2);
    });
  });

  test('is cleared of what a killed write left', async () => {
    const folder = folderWith();
    await writeRows(folder(name), rowsOf(0), encoder, layout);
    const body = `await write((function* () {
      for (let id = 0; id < 600000; id++) yield { id, part: 0 };
      process.kill(process.pid, 'SIGKILL');
    })());`;
    await start(folder(name), { ...layout, ifExists: 'replace' }, body).ended;
    expect(readdirSync(folder())).toHaveLength(2);
    await writeRows(folder(name), rowsOf(1), encoder, options);
    expect(readdirSync(folder())).toHaveLength(1);
    expect(idsOf(await readRows(folder(name), encoder))).toStrictEqual([0, 1]);
  });
});

/** Makes the lock of `name` look as it does once its holder has been silent for too long. */
function expireLock(folder, name) {
  const lock = folder(`.${name}.rowsmith.tmp/lock`);
  if (existsSync(lock)) utimesSync(lock, 0, 0);
}

describe.each(['append', 'replace'])('a partitioned %s', (ifExists) => {
  /** Runs `action` in place of the rename of this number. */
  const atRename = (count, action) => `
    let count = 0;
    for (const [owner, name] of [[fs, 'renameSync'], [fs.promises, 'rename']]) {
      const rename = owner[name];
      owner[name] = (...args) => { if (++count === ${count}) { ${action} } return rename(...args); };
    }`;

  test.each([
    ['is killed', `process.kill(process.pid, 'SIGKILL');`],
    ['fails', `throw new Error('the disk is broken');`],
  ])('that %s at any rename is all or nothing', async (_, action) => {
    const outcomes = new Set();
    for (let count = 1; count <= 9; count++) {
      const folder = folderWith();
      const path = folder('table');
      await writeRows(path, rowsOf(0), encoder, PARTITIONED);
      const before = listing(path);
      const options = { ...PARTITIONED, ifExists };
      const failing = action.replace(
        /throw (.*);/,
        `if (owner === fs) throw $1; return Promise.reject($1);`,
      );
      const { status, signal } = await start(
        path,
        options,
        'await write(rowsOf(1))',
        atRename(count, failing),
      ).ended;

      const ids = idsOf(await readRows(path, encoder));
      const isDone = ids.includes(1);
      expect(ids).toStrictEqual(isDone ? (ifExists === 'append' ? [0, 1] : [1]) : [0]);
      if (!signal) expect(isDone).toBe(status === 0);
      expect(await readRows(`${path}/*/*.parquet`, encoder)).toHaveLength(3 * ids.length);
      outcomes.add(isDone);

      expireLock(folder, 'table');
      await writeRows(path, [], encoder, { ...PARTITIONED, ifExists: 'append' });
      expect(readdirSync(folder())).toStrictEqual(['table']);
      if (!isDone) expect(listing(path)).toStrictEqual(before);
    }
    expect(outcomes.size).toBe(2);
  });
});

test('an append that stalls and loses its lock fails, and the one that took over stays', async () => {
  const folder = folderWith();
  await writeRows(folder('a.csv'), rowsOf(0), encoder);
  const body = `await write((function* () {
    fs.writeSync(1, 'stalled\\n');
    while (!fs.existsSync(${JSON.stringify(folder('go'))})) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
    yield* rowsOf(1);
  })());`;
  const stalled = start(folder('a.csv'), { ifExists: 'append' }, body);
  await stalled.nextLine();
  expireLock(folder, 'a.csv');
  await writeRows(folder('a.csv'), rowsOf(2), encoder, { ifExists: 'append' });
  mkdirSync(folder('go'));
  expect((await stalled.ended).stderr).toContain('another has taken over');
  expect(idsOf(await readRows(folder('a.csv'), encoder))).toStrictEqual([0, 2]);
});

test('a slow append to a folder does not hold up another', async () => {
  const path = folderWith()('table');
  const options = { ...PARTITIONED, ifExists: 'append' };
  async function* slow() {
    expect((await start(path, options, 'await write(rowsOf(1))').ended).status).toBe(0);
    yield* rowsOf(0);
  }
  await writeRows(path, slow(), encoder, options);
  expect(idsOf(await readRows(path, encoder))).toStrictEqual([0, 1]);
});

test('a read that has given rows says so when its folder is replaced', async () => {
  const path = folderWith()('table');
  await writeRows(path, rowsOf(0), encoder, PARTITIONED);
  const batches = readBatches(path, encoder)[Symbol.asyncIterator]();
  await batches.next();
  await writeRows(path, rowsOf(1), encoder, { ...PARTITIONED, ifExists: 'replace' });
  const error = await rejected(RowsmithError, batches.next());
  expect(error.issues).toMatchObject([
    { code: 'conflict', message: expect.stringContaining('replaced') },
  ]);
});

test("a program's own handler of a signal can still write", async () => {
  const path = folderWith()('a.csv');
  const body = `
    const alive = setInterval(() => {}, 1000);
    process.once('SIGTERM', () => write(rowsOf(1)).then(() => clearInterval(alive)));
    await write(rowsOf(0));
    process.kill(process.pid, 'SIGTERM');`;
  expect(await start(path, { ifExists: 'append' }, body).ended).toMatchObject({ status: 0 });
  expect(idsOf(await readRows(path, encoder))).toStrictEqual([0, 1]);
});

test('a table that stepped aside is not deleted for a folder that was made anew', async () => {
  const folder = folderWith({ '.table.replaced/part=1/part-0.csv': 'id\n1\n' });
  const append = (name, options) =>
    writeRows(folder(name), [], encoder, { format: 'csv', ifExists: 'append', ...options });
  await expect(append('table/part=3/')).rejects.toThrow('.table.replaced');
  mkdirSync(folder('table/part=3'), { recursive: true });
  await expect(append('table', { partitionBy: ['part'] })).rejects.toThrow('.table.replaced');
  expect(
    await readRows(folder('.table.replaced/part=1/part-0.csv'), rowEncoder('id INT')),
  ).toHaveLength(1);
});

test("names like a write's own are left alone, and its leftovers block no replacement", async () => {
  const folder = folderWith({
    'a/orders.csv': 'id,part\n',
    'a/_pending-orders.csv': '',
    'b/.part=1.rowsmith.tmp/x/idle': '',
  });
  await writeRows(folder('a'), [], encoder, { format: 'csv', ifExists: 'append' });
  expect(listing(folder('a'))).toStrictEqual(
    expect.arrayContaining(['orders.csv', '_pending-orders.csv']),
  );
  await writeRows(folder('b'), rowsOf(0), encoder, { ...PARTITIONED, ifExists: 'replace' });
});
