import { spawn } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { describe, expect, onTestFinished, test } from 'vitest';
import { rowEncoder } from 'rowsmith';
import { readRows, writeRows } from 'rowsmith/files';
import { startProxy } from '../support/proxy.js';
import {
  ENV,
  PORT,
  bucketWith,
  clientAt,
  namesBelow,
  openUploads,
  put,
  s3,
  watched,
} from './support.js';

const SCHEMA = 'id INT, part INT';
const encoder = rowEncoder(SCHEMA);
const rowsOf = (id) => [0, 1, 2].map((part) => ({ id, part }));
const TABLE = { format: 'csv', partitionBy: ['part'] };

/** The writes that a path holds, each of which must be whole. */
async function idsIn(url) {
  const rows = await readRows(url, encoder, { s3 }).catch((error) => {
    if (error.code !== 'ENOENT') throw error;
  });
  if (!rows) return undefined;
  const ids = [...new Set(rows.map(({ id }) => id))].sort();
  const texts = (all) => all.map(({ id, part }) => `${id} ${part}`).sort();
  expect(texts(rows)).toStrictEqual(texts(ids.flatMap(rowsOf)));
  return ids;
}

describe('a large write', () => {
  const wide = rowEncoder('id INT, part INT, data BINARY');
  const data = new Uint8Array(randomBytes(2 ** 16));
  async function* rows(last) {
    for (let id = 0; id < 1600; id++) yield { id, part: id % 2, data };
    yield await last();
  }

  test('is sent while its rows are made, and shows only at the end', async () => {
    const url = await bucketWith();
    let sent = 0;
    const counting = watched((name, { Body }) => name === 'UploadPart' && (sent += Body.length));
    const last = async () => {
      expect(sent).toBeGreaterThan(2 ** 25);
      expect(await namesBelow(url())).toStrictEqual([]);
      return { id: -1, part: 0, data };
    };
    await writeRows(url('a.arrows'), rows(last), wide, { s3: counting });
    const read = await readRows(url('a.arrows'), wide, { s3 });
    expect(read.filter((row) => Buffer.compare(row.data, data) === 0)).toHaveLength(1601);
    expect(await openUploads(url())).toStrictEqual([]);
  });

  test.each([
    ['a.arrows', {}],
    ['t/', { format: 'arrow' }],
    ['t/', { format: 'arrow', partitionBy: ['part'] }],
  ])('to %s with %j leaves no object and no upload after a bad last row', async (name, options) => {
    const url = await bucketWith();
    const bad = rows(() => ({ id: 'x', part: 0, data }));
    await expect(writeRows(url(name), bad, wide, { s3, ...options })).rejects.toThrow('id');
    expect([await namesBelow(url()), await openUploads(url())]).toStrictEqual([[], []]);
  });

  test('loses to a writer that got there first, and aborts its upload', async () => {
    const url = await bucketWith();
    const last = async () => {
      await writeRows(url('a.arrows').replace('s3', 's3a'), rowsOf(1), encoder, { s3 });
      return { id: 0, part: 0, data };
    };
    await expect(writeRows(url('a.arrows'), rows(last), wide, { s3 })).rejects.toThrow(
      'already exists',
    );
    expect([await idsIn(url('a.arrows')), await openUploads(url())]).toStrictEqual([[1], []]);
  });
});

/** Writes in a process of its own, which is killed just before the `step`-th request that changes anything. */
function start(url, options, ids, step = -1) {
  const program = `
    import { S3Client } from '@aws-sdk/client-s3';
    import { rowEncoder } from 'rowsmith';
    import { writeRows } from 'rowsmith/files';
    const client = new S3Client({ forcePathStyle: true });
    let [step, turn] = [${step}, Promise.resolve()];
    const send = (command, options) => {
      const isChange = /^(Put|Delete|Complete)/.test(command.constructor.name);
      if (step < 0 || !isChange || command.input.Key.endsWith('.lock')) return client.send(command, options);
      return (turn = turn.then(() => step-- === 0 ? process.kill(process.pid, 'SIGKILL') : client.send(command)));
    };
    for (const id of ${JSON.stringify(ids)}) {
      const options = { ...${JSON.stringify(options)}, s3: { send } };
      await writeRows('${url}', (${rowsOf})(id), rowEncoder('${SCHEMA}'), options).then(
        () => console.log(id),
        (error) => console.error(error.issues?.[0].message ?? error),
      );
    }`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program], { env: ENV });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', (text) => (output[name] += text));
  return once(child, 'close').then(([, signal]) => ({
    isKilled: signal !== null,
    written: output.stdout.split('\n').filter(Boolean).map(Number),
    errors: output.stderr.split('\n').filter(Boolean),
  }));
}

describe('racing writers', () => {
  async function race(url, options) {
    const writers = Promise.all([1, 4, 7].map((id) => start(url, options, [id, id + 1, id + 2])));
    const seen = [];
    let isOver = false;
    void writers.then(() => (isOver = true));
    while (!isOver) seen.push(await idsIn(url));
    const results = await writers;
    const [written, errors] = ['written', 'errors'].map((key) =>
      results.flatMap((one) => one[key]).sort(),
    );
    return {
      written,
      errors: [...new Set(errors)],
      seen: seen.filter(Boolean),
      ids: await idsIn(url),
    };
  }

  test.each([
    ['a.csv', {}],
    ['t', TABLE],
    ['t/', { format: 'csv' }],
  ])('create %s once: %j', async (name, options) => {
    const { written, errors, ids, seen } = await race((await bucketWith())(name), options);
    expect([written.length, ids, errors]).toStrictEqual([1, written, ['it already exists']]);
    for (const one of seen) expect(one).toStrictEqual(written);
  });

  test('all append to a folder', async () => {
    const { errors, ids } = await race((await bucketWith())('t'), { ...TABLE, ifExists: 'append' });
    expect([errors, ids]).toStrictEqual([[], [1, 2, 3, 4, 5, 6, 7, 8, 9]]);
  });

  test('keep each append to a file that resolves', async () => {
    const { written, ids } = await race((await bucketWith())('a.csv'), { ifExists: 'append' });
    expect(ids).toStrictEqual(written);
  });

  test.each(['replace', 'replacePartitions'])(
    '%s, and a reader sees one of them at a time',
    async (ifExists) => {
      const url = (await bucketWith())('t');
      await writeRows(url, rowsOf(0), encoder, { ...TABLE, s3 });
      const { errors, seen, ids } = await race(url, { ...TABLE, ifExists });
      expect(errors).toStrictEqual([]);
      for (const one of [...seen, ids]) expect(one).toHaveLength(1);
      expect(await namesBelow(url)).toHaveLength(4);
    },
  );
});

// Each waits for the dead writer's lock to go stale, so they run at once.
describe.concurrent('a writer that is killed', () => {
  test.for([
    ['error', [undefined, [1]]],
    ['append', [[0], [0, 1]]],
    ['replace', [[0], [1]]],
    ['replacePartitions', [[0], [1]]],
  ])('at any step of %s leaves the old rows or the new', async ([ifExists, outcomes]) => {
    const later = [];
    const seen = new Set();
    for (let step = 0, isKilled = true; isKilled; step++) {
      const url = (await bucketWith())('killed');
      if (ifExists !== 'error') await writeRows(url, rowsOf(0), encoder, { ...TABLE, s3 });
      ({ isKilled } = await start(url, { ...TABLE, ifExists }, [1], step));
      const ids = await idsIn(url);
      expect(outcomes).toContainEqual(ids);
      if (isKilled) seen.add(String(ids));
      const next = async () => {
        await writeRows(url, rowsOf(2), encoder, {
          ...TABLE,
          s3,
          ifExists: ids ? 'append' : 'error',
        });
        expect(await idsIn(url)).toStrictEqual([...(ids ?? []), 2]);
        const names = (await namesBelow(url)).filter((name) => name !== '_SUCCESS');
        expect(names).toHaveLength(3 * (1 + (ids?.length ?? 0)));
      };
      later.push(next());
    }
    await Promise.all(later);
    expect(seen.size).toBe(ifExists === 'append' ? 1 : 2);
  });
});

describe('a connection that is cut', () => {
  const CASES = [
    ['a.csv', { ifExists: 'error' }, undefined],
    ['a.csv', { ifExists: 'append' }, [0]],
    ['cut', { ...TABLE, ifExists: 'replacePartitions' }, [0]],
  ];

  test.each(CASES)('at any answer is overcome, for %s with %j', async (name, options, before) => {
    const proxy = await startProxy(PORT);
    onTestFinished(() => proxy.close());
    const client = clientAt(proxy.port);
    for (let step = 0; step === 0 || proxy.hasStruck; step++) {
      const url = (await bucketWith())(name);
      if (before) await writeRows(url, rowsOf(0), encoder, { ...options, s3 });
      proxy.breakAt(step, { direction: 'toClient' });
      await writeRows(url, rowsOf(1), encoder, { ...options, s3: client });
      expect(await idsIn(url)).toStrictEqual(options.ifExists === 'append' ? [0, 1] : [1]);
    }
  });

  test('for good, after the last request, leaves the outcome unknown', async () => {
    const proxy = await startProxy(PORT);
    onTestFinished(() => proxy.close());
    const url = (await bucketWith())('a.csv');
    const cutting = watched(
      (name) =>
        name === 'PutObject' && proxy.breakAt(0, { direction: 'toClient', isLasting: true }),
      clientAt(proxy.port),
    );
    await expect(writeRows(url, rowsOf(1), encoder, { s3: cutting })).rejects.toMatchObject({
      issues: [{ code: 'unknown_outcome' }],
    });
    expect(await idsIn(url)).toStrictEqual([1]);
  });
});

test('a folder whose first write commits during a read is not read as empty', async () => {
  const name = `part-00000-${randomUUID()}.csv`;
  const url = await bucketWith({ [`t/_pending-${name}`]: '', [`t/${name}`]: 'id,part\n1,0\n' });
  const committing = watched(async (command, { Bucket, Key }) => {
    if (command !== 'HeadObject' || Key !== 't/_SUCCESS') return;
    await s3.send(new DeleteObjectCommand({ Bucket, Key: `t/_pending-${name}` }));
    await put(url('t/_SUCCESS'), '');
  });
  expect(await readRows(url('t'), encoder, { s3: committing })).toStrictEqual([{ id: 1, part: 0 }]);
});

test('an upload that cannot be completed undoes the others', async () => {
  const url = (await bucketWith())('t');
  await writeRows(url, rowsOf(0), encoder, { ...TABLE, s3 });
  const before = await namesBelow(url);
  const denied = Object.assign(new Error('no'), {
    name: 'AccessDenied',
    $metadata: { httpStatusCode: 403 },
  });
  const failing = watched((name, { Key }) => {
    if (name === 'CompleteMultipartUpload' && Key.includes('part=2')) throw denied;
  });
  const writing = writeRows(url, rowsOf(1), encoder, {
    ...TABLE,
    s3: failing,
    ifExists: 'replace',
  });
  await expect(writing).rejects.toThrow('AccessDenied');
  expect([await namesBelow(url), await openUploads(url)]).toStrictEqual([before, []]);
});

test('a writer that stalls and loses the lock commits nothing', async () => {
  const url = (await bucketWith())('t');
  await writeRows(url, rowsOf(0), encoder, { ...TABLE, s3 });
  const options = { ...TABLE, ifExists: 'replace' };
  let overtaking;
  const stalling = watched((name) => {
    if (name === 'CompleteMultipartUpload')
      overtaking ??= writeRows(url.replace('s3', 's3a'), rowsOf(2), encoder, { ...options, s3 });
    return overtaking;
  });
  await expect(writeRows(url, rowsOf(1), encoder, { ...options, s3: stalling })).rejects.toThrow(
    'taken over',
  );
  expect(await idsIn(url)).toStrictEqual([2]);
  expect(await namesBelow(url)).toHaveLength(4);
});
