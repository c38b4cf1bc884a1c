// The stateful functions of the tests. They are among the modules that go to `connect`.
import { existsSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { inspect } from 'node:util';
import { none, some } from 'rowsmith';

export { track } from '../../examples/sessions/jobs.js';

const show = (value) => inspect(value, { depth: null, breakLength: Infinity, sorted: true });

/** Keeps a key's texts. An event's text may also be an order: `wait 500`, or `throw`. */
export function gather(id, events, state) {
  const texts = [...(state.exists ? state.get().b.split(',') : []), ...events.map(({ b }) => b)];
  if (state.hasTimedOut) {
    state.remove();
    return some({ a: id, b: `timed out with ${events.length} events: ${texts}` });
  }
  state.update({ a: id, b: texts.join() });
  const wait = /^wait (.*)/.exec(texts.at(-1))?.[1];
  if (wait) state.setTimeoutDuration(wait);
  return none;
}

export function sum(key, events, state) {
  const total = state.getOption().match({ some: ({ a }) => a, none: () => 0 });
  state.update({ a: events.reduce((all, { a }) => all + a, total), b: String(key) });
  return state.get();
}

export function sumOrThrow(key, events, state) {
  if (events.some(({ a }) => a === 13)) throw new RangeError('unlucky');
  return sum(key, events, state);
}

/** A visit ends ten seconds after its latest event, by the events' own times. */
export function visits(user, events, state) {
  const watermark = state.watermark.map((at) => at.getTime() / 1000).getOrElse('none');
  if (state.hasTimedOut) {
    const { a } = state.get();
    state.remove();
    return [{ a, b: `${user} left, at watermark ${watermark}` }];
  }
  state.update({ a: (state.exists ? state.get().a : 0) + events.length, b: user });
  state.setTimeoutTimestamp(new Date(Math.max(...events.map(({ at }) => Date.parse(at))) + 10_000));
  return [];
}

export function fillCart(id, [{ b: owner }], state) {
  const seenAt = '2024-02-29T12:34:56.789012Z';
  state.update({ owner, coupon: 'OLD', lines: [{ sku: 'tea', qty: id }], seenAt });
  return [];
}

/** Says what the state is, and stores it again in today's form. */
export function tellState(id, _events, state) {
  state.update(state.get());
  return { a: Number(id), b: show(state.get()) };
}

export function tellKey(key, events, state) {
  if (state.hasTimedOut) return [{ a: 0, b: show(key) }];
  state.setTimeoutDuration(1);
  return [{ a: events.length, b: show(key) }];
}

export function* misuse(id, _events, state) {
  const attempts = [
    () => state.get(),
    () => state.update(null),
    () => state.setTimeoutDuration(5),
    () => state.setTimeoutTimestamp(new Date()),
  ];
  for (const [a, attempt] of attempts.entries()) {
    try {
      attempt();
    } catch (error) {
      yield { a, b: error.message };
    }
  }
  state.update({ a: id, b: '' });
  state.remove();
  yield { a: 4, b: show([state.exists, state.getOption().isNone(), state.watermark.isNone()]) };
}

export const joinTexts = (key, events) => ({
  a: events.length,
  b: events.map(({ a }) => a).join(),
});

export const scaled = (b, [{ a }], _state, factor) => ({ a: a * factor, b });

/** Never the same twice. */
export const stamp = ({ a }) => ({ a, b: String(Math.random()) });

/** At a zero it makes the file, and waits until that is gone. */
export async function holdAtZero(rows, file) {
  if (!rows.some(({ a }) => a === 0)) return rows;
  writeFileSync(file, '');
  while (existsSync(file)) await sleep(50);
  return rows;
}
