import { expect, test } from 'vitest';
import { STORES } from '#store';
import { folderWith } from '../support/files.js';
import { describeStore } from './conformance.js';

const TESTED = [{ scheme: 'file', folderWith }];

test('every store is tested', () => {
  expect(TESTED.map(({ scheme }) => scheme)).toStrictEqual([...STORES.keys()]);
});

TESTED.forEach(describeStore);
