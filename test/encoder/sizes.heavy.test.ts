import { expect, test } from 'vitest';
import { FormatError } from 'rowsmith';
import { FooEncoder } from '../../fixtures/models/shop.encoders.js';
import { thrown } from '../support/errors.js';

test('a very long string is read across its pieces, and one too long for JavaScript is refused', () => {
  const b = `${'a'.repeat(2 ** 26 - 1)}日本`;
  expect(FooEncoder.fromBytes(FooEncoder.toBytes({ a: 1, b })).b === b).toBe(true);

  const huge = Buffer.alloc(24 + 2 ** 29);
  huge.writeInt32LE(2 ** 29, 16);
  huge.writeInt32LE(24, 20);
  expect(thrown(FormatError, () => FooEncoder.fromBytes(huge)).issues[0].code).toBe('limit');
});
