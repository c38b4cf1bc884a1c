import { types } from 'node:util';
import { describeValue } from '#errors';
import { Option, none, some } from '#option';
import { millisOf, type Duration } from './duration.js';

export const TIMEOUTS = ['none', 'processingTime', 'eventTime'] as const;

export type Timeout = (typeof TIMEOUTS)[number];

/** The state of one key, for the length of one call. It may gain members. */
export interface GroupState<in out S> {
  readonly exists: boolean;
  /** Whether this call is for the key's timeout. Then it has no events. */
  readonly hasTimedOut: boolean;
  /** `none` without `withWatermark`, and until a batch of events has set it. */
  readonly watermark: Option<Date>;
  /** Throws if the key has no state. */
  get(): S;
  getOption(): Option<S>;
  /** Only this stores a change: one that is just made to what `get` gave is lost. */
  update(state: S): void;
  remove(): void;
  /** With `timeout: 'processingTime'`. Each call for the key clears its timeout, so set it again. */
  setTimeoutDuration(duration: Duration): void;
  /** With `timeout: 'eventTime'`. Each call for the key clears its timeout, so set it again. */
  setTimeoutTimestamp(at: Date): void;
}

/** The times of a batch, in milliseconds since 1970. As in Spark, a watermark starts at 0. */
export interface Clock {
  readonly now: number;
  readonly watermark: number;
}

/** What a call has done to its key. */
export interface Effects {
  /** Absent if it has left the state as it was. */
  change?: { readonly value: unknown } | 'removed';
  timeout?: number;
}

export class CallState implements GroupState<unknown> {
  readonly hasTimedOut: boolean;
  readonly #kind: Timeout;
  readonly #clock: Clock;
  readonly #effects: Effects = {};
  #value: unknown;
  #isOver = false;

  /** `value` is `undefined` if the key has no state. */
  constructor(value: unknown, hasTimedOut: boolean, kind: Timeout, clock: Clock) {
    this.#value = value;
    this.hasTimedOut = hasTimedOut;
    this.#kind = kind;
    this.#clock = clock;
  }

  static finish(state: CallState): Effects {
    state.#isOver = true;
    return state.#effects;
  }

  get exists(): boolean {
    return this.#value !== undefined;
  }

  get watermark(): Option<Date> {
    const { watermark } = this.#clock;
    return watermark > 0 ? some(new Date(watermark)) : none;
  }

  get(): unknown {
    if (this.exists) return this.#value;
    throw new TypeError('the key has no state: check state.exists, or use state.getOption()');
  }

  getOption(): Option<unknown> {
    return Option.from(this.#value);
  }

  update(value: unknown): void {
    if (value === null || value === undefined) {
      throw new TypeError(`${String(value)} is no state: to delete the key's, use state.remove()`);
    }
    this.#open().change = { value };
    this.#value = value;
  }

  remove(): void {
    this.#open().change = 'removed';
    this.#value = undefined;
  }

  setTimeoutDuration(duration: Duration): void {
    this.#require('processingTime', 'setTimeoutDuration');
    const millis = millisOf(duration, 'a timeout');
    if (millis === 0) throw new RangeError('a timeout must be at least a millisecond');
    this.#open().timeout = this.#clock.now + millis;
  }

  setTimeoutTimestamp(at: Date): void {
    this.#require('eventTime', 'setTimeoutTimestamp');
    if (!types.isDate(at) || Number.isNaN(at.getTime())) {
      throw new TypeError(`a timeout must be a valid Date, not ${describeValue(at)}`);
    }
    const { watermark } = this.#clock;
    if (at.getTime() < Math.max(watermark, 1)) {
      const limit = new Date(watermark).toISOString();
      throw new RangeError(`the timeout ${at.toISOString()} is behind the watermark, ${limit}`);
    }
    this.#open().timeout = at.getTime();
  }

  #require(kind: Timeout, method: string): void {
    if (this.#kind !== kind) throw new TypeError(`${method} needs the option timeout: '${kind}'`);
  }

  #open(): Effects {
    if (this.#isOver) throw new TypeError('a GroupState cannot be changed after its call');
    return this.#effects;
  }
}
