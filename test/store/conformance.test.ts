import { expect, test } from 'vitest';
import { STORES } from '#store';
import { folderWith } from '../support/files.js';
import { serveFiles } from '../support/http.js';
import { describeStore } from './conformance.js';

const TESTED = [
  { scheme: 'file', folderWith },
  {
    scheme: 'http',
    folderWith: async (files) => (await serveFiles(files)).urlOf,
    hasFolders: false,
    isWritable: false,
  },
];

/** `test/s3` runs the suite on a server. The rest are other names for one of these. */
const ELSEWHERE = ['s3', 's3a', 'https'];

test('every store is tested', () => {
  const schemes = [...TESTED.map(({ scheme }) => scheme), ...ELSEWHERE];
  expect(schemes.sort()).toStrictEqual([...STORES.keys()].sort());
});

TESTED.forEach(describeStore);
