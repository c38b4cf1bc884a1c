// What every `Store` must do.
import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { CHUNK_SIZE } from '#platform';
import { glob, isNotFound, locate } from '#store';

const ODD_NAME = 'a b+%20語#.txt';
const BIG = Buffer.from(new Uint8Array(3 * CHUNK_SIZE + 5).map((_, at) => at % 251));

async function* content(...pieces) {
  for (const piece of pieces) {
    if (piece instanceof Error) throw piece;
    yield Buffer.from(typeof piece === 'function' ? await piece() : piece);
  }
}

async function collect(chunks) {
  const all = [];
  for await (const chunk of chunks) all.push(chunk);
  return all;
}

/**
 * `folderWith(files)` makes a new folder with these files by the store's own means, and gives the
 * function that makes the location of a name in it.
 */
export function describeStore({
  scheme,
  folderWith,
  options,
  hasFolders = true,
  isWritable = true,
}) {
  async function setUp(files = {}) {
    const locationOf = await folderWith(files);
    const { store } = locate(locationOf('a'), options);
    const storeOf = (name) => locate(locationOf(name), options).store;
    const pathOf = (name) => locate(locationOf(name)).path;
    const read = async (path, from = store) => {
      const file = await from.open(path);
      const chunks = await collect(file.chunks).finally(() => file.close());
      return Buffer.concat(chunks).toString();
    };
    /** Every file below a folder, hidden ones too, with its text. */
    const tree = async (path = pathOf(''), above = '') => {
      const found = {};
      for (const entry of await store.list(path)) {
        const { kind, path: child } = await entry.stat();
        if (kind === 'folder') Object.assign(found, await tree(child, `${above}${entry.name}/`));
        else found[above + entry.name] = await read(child);
      }
      return found;
    };
    return { store, storeOf, pathOf, read, tree, to: (name) => store.destination(pathOf(name)) };
  }

  describe(`${scheme}: reading`, () => {
    test('gives the size of a file, and nothing or ENOENT for a missing one', async () => {
      const { storeOf, pathOf, read } = await setUp({ [ODD_NAME]: 'abc', empty: '' });
      const [store, path] = [storeOf(ODD_NAME), pathOf(ODD_NAME)];
      expect(await store.stat(path)).toMatchObject({ path, kind: 'file', size: 3 });
      expect(await read(path, store)).toBe('abc');
      expect(await read(pathOf('empty'), storeOf('empty'))).toBe('');
      expect(await storeOf('missing').stat(pathOf('missing'))).toBeUndefined();
      await expect(storeOf('missing').open(pathOf('missing'))).rejects.toSatisfy(isNotFound);
    });

    test('streams a file in bounded chunks, and reads ranges at once in any order', async () => {
      const { storeOf, pathOf } = await setUp({ big: BIG });
      const file = await storeOf('big').open(pathOf('big'));
      const ranges = [
        [BIG.length - 8, BIG.length],
        [0, 4],
        [9, 9],
        [1, CHUNK_SIZE + 2],
      ];
      const pieces = await Promise.all(ranges.map((range) => file.ranges.read(...range)));
      const chunks = await collect(file.chunks);
      await file.close();
      expect(file.ranges.size).toBe(BIG.length);
      ranges.forEach((range, at) => expect(BIG.subarray(...range).equals(pieces[at])).toBe(true));
      expect(BIG.equals(Buffer.concat(chunks))).toBe(true);
      expect(chunks.filter(({ length }) => length === 0 || length > CHUNK_SIZE)).toHaveLength(0);
    });

    test('has a destination only if it can be written', async () => {
      expect('destination' in (await setUp()).store).toBe(isWritable);
    });
  });

  if (hasFolders)
    describe(`${scheme}: listing`, () => {
      const FILES = { 'a.csv': '1', _SUCCESS: '', 'k=1/b.csv': '2', [`k=1/j=2/${ODD_NAME}`]: '3' };

      test("gives a folder's own entries", async () => {
        const { store, pathOf, tree } = await setUp(FILES);
        const entries = await store.list(pathOf('k=1'));
        const kinds = Object.fromEntries(entries.map(({ name, isFolder }) => [name, isFolder]));
        expect(kinds).toStrictEqual({ 'b.csv': false, 'j=2': true });
        expect(await store.stat(pathOf('k=1'))).toMatchObject({ kind: 'folder' });
        expect(await tree()).toStrictEqual(FILES);
        await expect(store.list(pathOf('k'))).rejects.toSatisfy(isNotFound);
      });

      test('gives more entries than a page of a listing holds', async () => {
        const names = Array.from({ length: 1100 }, (_, at) => `part-${at}`).sort();
        const { store, pathOf } = await setUp(Object.fromEntries(names.map((name) => [name, ''])));
        expect((await store.list(pathOf(''))).map(({ name }) => name).sort()).toStrictEqual(names);
      });

      test('keeps every character of a name, in a listing and in a glob', async () => {
        const names = [
          'a+b',
          'a b',
          'a%2Bb',
          'a\nb',
          '\x01',
          '<&>"\'',
          '?#;=',
          '🙂',
          'é',
          'e\u0301',
        ];
        const files = Object.fromEntries(names.map((name) => [`${name}/${name}.csv`, name]));
        const { store, pathOf, tree } = await setUp(files);
        expect(await tree()).toStrictEqual(files);
        const matches = await glob(store, await store.stat(pathOf('')), '**/*.csv');
        expect(matches.map(({ name }) => name).sort()).toStrictEqual(Object.keys(files).sort());
      });

      test.each([
        ['*.csv', ['a.csv']],
        ['k=?', ['k=1']],
        ['**/*.csv', ['a.csv', 'k=1/b.csv']],
        ['{a,k=1/b}.csv', ['a.csv', 'k=1/b.csv']],
        ['*/[ab].csv', ['k=1/b.csv']],
        ['*.json', []],
        ['k=*/', ['k=1']],
        ['k=1/**/*.txt', [`k=1/j=2/${ODD_NAME}`]],
        ['@(a|k=1)*', ['a.csv', 'k=1']],
        ['**/j=2', ['k=1/j=2']],
      ])('matches %s', async (pattern, names) => {
        const { store, pathOf } = await setUp(FILES);
        const matches = await glob(store, await store.stat(pathOf('')), pattern);
        expect(matches.map(({ name }) => name).sort()).toStrictEqual(names);
        for (const match of matches) expect((await match.stat()).path).toBe(pathOf(match.name));
      });
    });

  if (isWritable)
    describe(`${scheme}: writing a file`, () => {
      test.each(['create', 'replace', 'append'])(
        '%s shows nothing until it is whole',
        async (mode) => {
          const { store, pathOf, tree, to } = await setUp();
          const last = async () => (expect(await store.stat(pathOf('new/a'))).toBeUndefined(), 'z');
          await to('new/a').writeFile(mode, content('x', 'y', last));
          expect(await tree()).toStrictEqual({ 'new/a': 'xyz' });
        },
      );

      test.each(['replace', 'append'])(
        '%s leaves the old file if its content fails',
        async (mode) => {
          const { tree, to } = await setUp({ a: 'old' });
          const error = new Error('a bad row');
          await expect(to('a').writeFile(mode, content(BIG, error))).rejects.toBe(error);
          expect(await tree()).toStrictEqual({ a: 'old' });
        },
      );

      test('create loses to a writer that got there first', async () => {
        const { tree, to } = await setUp();
        const overtaken = () =>
          to('a')
            .writeFile('create', content('first'))
            .then(() => 'second');
        await expect(to('a').writeFile('create', content(overtaken))).rejects.toThrow(
          'already exists',
        );
        expect(await tree()).toStrictEqual({ a: 'first' });
      });

      test('of racing creates, one wins', async () => {
        const { pathOf, read, to } = await setUp();
        const letters = [...'abcdefghij'];
        const outcomes = await Promise.allSettled(
          letters.map((letter) => to('a').writeFile('create', content(letter))),
        );
        const winners = letters.filter((_, at) => outcomes[at].status === 'fulfilled');
        expect(winners).toStrictEqual([await read(pathOf('a'))]);
        for (const { reason } of outcomes)
          if (reason) expect(reason.message).toMatch('already exists');
      });

      test('of racing appends, each that resolves is kept, and each that rejects is not', async () => {
        const { pathOf, read, to } = await setUp({ a: '' });
        const letters = [...'abcdef'];
        const outcomes = await Promise.allSettled(
          letters.map((letter) =>
            to('a').writeFile(
              'append',
              content(() => read(pathOf('a')), letter),
            ),
          ),
        );
        const kept = letters.filter((_, at) => outcomes[at].status === 'fulfilled');
        expect(kept).not.toHaveLength(0);
        expect([...(await read(pathOf('a')))].sort()).toStrictEqual(kept);
      });

      test('replace changes the version, and an open file never gives the new bytes', async () => {
        const { store, pathOf, to } = await setUp({ a: 'old' });
        const [before, file] = [await store.stat(pathOf('a')), await store.open(pathOf('a'))];
        expect(await store.stat(pathOf('a'))).toStrictEqual(before);
        await to('a').writeFile('replace', content('new'));
        expect((await store.stat(pathOf('a'))).version).not.toBe(before.version);
        const read = await file.ranges.read(0, 3).then(
          (bytes) => Buffer.from(bytes).toString(),
          () => 'refused',
        );
        await file.close();
        expect(['old', 'refused']).toContain(read);
      });
    });

  if (isWritable)
    describe(`${scheme}: writing a folder`, () => {
      const name = `part-00001-${randomUUID()}.csv`;
      const OLD = { 't/k=1/part-0.csv': 'old' };
      const NEW = { [`t/k=1/${name}`]: 'k=1', [`t/k=2/${name}`]: 'k=2' };
      const CASES = [
        ['create', {}, { ...NEW, 't/_SUCCESS': '' }],
        ['replace', OLD, { ...NEW, 't/_SUCCESS': '' }],
        ['append', OLD, { ...OLD, ...NEW }],
      ];

      async function fill(staged) {
        const folders = ['k=1', 'k=2'];
        for (const folder of folders) await staged.put(`${folder}/${name}`, content(folder));
        await staged.put('_SUCCESS', []);
        return { name, folders };
      }

      test.each(CASES)('%s shows its parts only after the last', async (mode, before, after) => {
        const { store, pathOf, tree, to } = await setUp(before);
        await to('t').writeFolder(
          async () => ({ mode }),
          async (staged) => {
            const parts = await fill(staged);
            for (const part of Object.keys(NEW))
              expect(await store.stat(pathOf(part))).toBeUndefined();
            return parts;
          },
        );
        expect(await tree()).toStrictEqual(after);
      });

      test.each(CASES)(
        '%s changes nothing if filling or the last check fails',
        async (mode, before) => {
          const { tree, to } = await setUp({ ...before, other: '' });
          const error = new Error('no');
          const failing = (staged) => fill(staged).then(() => Promise.reject(error));
          await expect(to('t').writeFolder(async () => ({ mode }), failing)).rejects.toBe(error);
          let isFilled = false;
          const check = () => (isFilled ? Promise.reject(error) : Promise.resolve({ mode }));
          const filling = (staged) => fill(staged).finally(() => (isFilled = true));
          await expect(to('t').writeFolder(check, filling)).rejects.toBe(error);
          expect(await tree()).toStrictEqual({ ...before, other: '' });
        },
      );

      test('commits as the last check says, and keeps a write that came between', async () => {
        const { store, pathOf, tree, to } = await setUp();
        const check = async () => ({ mode: (await store.stat(pathOf('t'))) ? 'append' : 'create' });
        await to('t').writeFolder(check, async (staged) => {
          await to('t/k=1/part-0.csv').writeFile('create', content('old'));
          return fill(staged);
        });
        expect(await tree()).toStrictEqual({ ...OLD, ...NEW });
      });

      test('an append takes away the files that it replaces, and no others', async () => {
        const { store, pathOf, tree, to } = await setUp({ ...OLD, 't/k=3/part-0.csv': 'kept' });
        const { version } = await store.stat(pathOf('t/k=1/part-0.csv'));
        const replaced = [{ name: 'k=1/part-0.csv', version }];
        await to('t').writeFolder(async () => ({ mode: 'append', replaced }), fill);
        expect(await tree()).toStrictEqual({ ...NEW, 't/k=3/part-0.csv': 'kept' });
      });

      test('reads back what was spilled, and does not commit it', async () => {
        const { tree, to } = await setUp();
        await to('t').writeFolder(
          async () => ({ mode: 'create' }),
          async (staged) => {
            await staged.spill.append([Buffer.from('ab'), Buffer.from('c')]);
            await staged.spill.append([Buffer.from('de')]);
            const spilled = await staged.spill.open();
            expect(Buffer.from(await spilled.read(1, 4)).toString()).toBe('bcd');
            await spilled.close();
            return fill(staged);
          },
        );
        expect(await tree()).toStrictEqual(CASES[0][2]);
      });
    });
}
