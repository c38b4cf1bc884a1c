import { createHash } from 'node:crypto';
import { readFileSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readRows } from 'rowsmith/files';
import { COMPILERS, Project, ROOT, ddlOf, tsconfig } from '../support/project.js';
import { expectRoundTrips } from '../support/round-trip.js';

/** Each released commit, and the digest of its folder. A digest never changes. */
const RELEASES = {
  '58633de': 'f68b21825a4541e3e3b2b9974c52d4740e6b429d74eb71930b1d39373607d7bd',
};

function digestOf(folder) {
  const hash = createHash('sha256');
  const names = readdirSync(folder, { recursive: true }).map((name) => name.replaceAll('\\', '/'));
  for (const name of names.sort()) {
    const path = join(folder, name);
    if (statSync(path).isFile()) hash.update(`${name}\n`).update(readFileSync(path));
  }
  return hash.digest('hex');
}

for (const [release, digest] of Object.entries(RELEASES)) {
  const folder = join(ROOT, 'fixtures/releases', release);
  const sources = Object.fromEntries(
    readdirSync(folder)
      .filter((name) => name.endsWith('.ts'))
      .map((name) => [name, readFileSync(join(folder, name), 'utf8')]),
  );
  const files = { ...sources, 'tsconfig.json': tsconfig({ lib: ['es2022', 'dom'] }) };
  const rows = JSON.parse(readFileSync(join(folder, 'rows.json'), 'utf8'));
  const stored = readdirSync(join(folder, 'stored'));

  const [kept, anew] = [new Project(files), new Project(files)];
  anew.generate();
  const generations = {
    'as they were generated': (await kept.import('values')).SAMPLES,
    'generated anew': (await anew.import('values')).SAMPLES,
  };

  describe(`release ${release}`, () => {
    test('is kept as it was', () => {
      expect(digestOf(folder)).toBe(digest);
    });

    test.each(COMPILERS)('has generated files that compile with %s', (compiler) => {
      expect(kept.compile(compiler, '--skipLibCheck')).toBe('');
    });

    describe.each(Object.entries(generations))('with its types %s', (_, samples) => {
      test.each(Object.keys(rows))('%s has its schema, its bytes and its JSON', (name) => {
        const [encoder, values] = samples[name];
        const bytes = rows[name].bytes.map((text) => new Uint8Array(Buffer.from(text, 'base64')));
        expect(ddlOf(encoder)).toBe(rows[name].schema);
        expect(bytes.map(encoder.fromBytes)).toStrictEqual(values);
        expect(values.map(encoder.toBytes)).toStrictEqual(bytes);
        expect(rows[name].json.map(encoder.parse)).toStrictEqual(values);
        expect(values.map(encoder.toJson)).toStrictEqual(rows[name].json);
        for (const value of values) expectRoundTrips(encoder, value);
      });

      test.each(stored)('%s opens whole', async (name) => {
        const [encoder, values] = samples[name.split('.')[0]];
        const read = await readRows(join(folder, 'stored', name), encoder, {
          onWarning: ({ message }) => expect.fail(message),
        });
        expect(read).toStrictEqual(values);
      });
    });
  });
}
