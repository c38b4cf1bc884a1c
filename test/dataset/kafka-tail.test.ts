import { expect, test } from 'vitest';
import { isRewritten, tailAfter } from '../../packages/stream/src/endpoints/kafka/tail.js';

const APPEND_TIME = 0x08;

/** A batch from offset 100, of the messages at these distances from it. */
function batchOf(deltas, { time = 1000n, text = 'a', ...rest } = {}) {
  const firstTimestamp = time + BigInt(deltas[0]);
  const records = deltas.map((offsetDelta) => ({
    offsetDelta,
    timestampDelta: BigInt(offsetDelta - deltas[0]),
    key: null,
    value: Buffer.from(text),
  }));
  return { firstOffset: 100n, attributes: 0, firstTimestamp, records, ...rest };
}

const tailOf = (batch, until = 110n, before = []) => tailAfter(before, { until, batches: [batch] });
const TEN = [...Array(10).keys()];

test('a tail is the same however its messages were fetched', () => {
  const whole = tailOf(batchOf(TEN));
  expect(whole.map((digest) => parseInt(digest))).toEqual([102, 103, 104, 105, 106, 107, 108, 109]);
  expect(tailOf(batchOf([7, 8, 9]), 110n, tailOf(batchOf(TEN.slice(0, 7)), 107n))).toEqual(whole);
});

test.each([
  ['compaction has left a part', TEN, batchOf([5, 9]), false],
  ['the values differ', TEN, batchOf(TEN, { text: 'b' }), true],
  ['the times differ', TEN, batchOf(TEN, { time: 2000n }), true],
  ['a message is where there was none', [7, 8], batchOf([7, 8, 9]), true],
])('%s', (_, before, now, expected) => {
  expect(isRewritten(tailOf(batchOf(before)), tailOf(now))).toBe(expected);
});

test("with the broker's own time, compaction may change the producer's", () => {
  const appended = { attributes: APPEND_TIME, maxTimestamp: 5000n };
  const compacted = batchOf([9], { ...appended, time: 4991n });
  expect(isRewritten(tailOf(batchOf(TEN, appended)), tailOf(compacted))).toBe(false);
});
