import { coreOfType, frozen, iterable, refusePromise, userError } from '#dataset';
import type { ExtraArgs, RowType, UserFunction } from '#dataset';
import type { EncoderCore } from '#encoder';
import { ValueError } from '#errors';
import { CallState, type Clock, type Timeout } from './group-state.js';
import { keyCodec } from './keys.js';
import { checkingState } from './errors.js';
import { stateReader, type StoredState, type Version } from './versions.js';

export interface StateStep {
  readonly kind: 'mapGroupsWithState' | 'flatMapGroupsWithState';
  readonly run: UserFunction;
  readonly input: RowType;
  /** A struct of the key's fields, which read the columns at `keysAt`. */
  readonly key: RowType;
  readonly keysAt: readonly number[];
  readonly state: RowType;
  readonly output: RowType;
  readonly timeout: Timeout;
  readonly extraArgs: ExtraArgs;
  /** The column of the events' times, and the milliseconds that the watermark stays behind them. */
  readonly watermark: { readonly at: number; readonly delay: number } | undefined;
}

/** All that is kept for a key. With neither part, it is forgotten. */
export interface KeyState {
  readonly state: StoredState | undefined;
  readonly timeout: number | undefined;
}

export interface CallResult extends KeyState {
  /** Each as the output encoder's bytes. */
  readonly outputs: readonly Uint8Array[];
}

/** Calls a stateful function, a key at a time. Where its state is kept is the engine's business. */
export class StateProcessor {
  readonly #step: StateStep;
  readonly #version: number;
  readonly #readKey: (text: string) => unknown;
  readonly #readState: (stored: StoredState) => unknown;
  readonly #states: EncoderCore<unknown>;
  readonly #outputs: EncoderCore<unknown>;

  constructor(step: StateStep, versions: readonly Version[]) {
    this.#step = { ...step, extraArgs: frozen(step.extraArgs) };
    this.#version = versions.length - 1;
    this.#readKey = keyCodec(step.key).read;
    this.#readState = stateReader(step.state, versions);
    this.#states = coreOfType(step.state);
    this.#outputs = coreOfType(step.output);
  }

  /** A call without events is for the key's timeout. */
  call(key: string, events: unknown[], stored: StoredState | undefined, clock: Clock): CallResult {
    try {
      const value = stored && this.#readState(stored);
      const state = new CallState(value, events.length === 0, this.#step.timeout, clock);
      const results = this.#results(key, [this.#readKey(key), events, state]);
      const { change, timeout } = CallState.finish(state);
      const outputs = results.map((result) => this.#outputs.toBytes(result));
      if (!change) return { state: stored, timeout, outputs };
      if (change === 'removed') return { state: undefined, timeout, outputs };
      const bytes = this.#states.toBytes(change.value);
      return { state: { version: this.#version, bytes }, timeout, outputs };
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const [summary] = error.message.split('\n');
      throw new ValueError(`for the key ${key}, ${summary}`, error.issues, { cause: error.cause });
    }
  }

  /** Throws a `SchemaError` if an upgrade has left the key or its state unreadable. */
  check(key: string, stored: StoredState | undefined): void {
    checkingState(key, () => [this.#readKey(key), stored && this.#readState(stored)]);
  }

  #results(key: string, args: readonly unknown[]): unknown[] {
    const { kind, run, extraArgs } = this.#step;
    try {
      const result = refusePromise((run as (...args: unknown[]) => unknown)(...args, ...extraArgs));
      return kind === 'mapGroupsWithState' ? [result] : [...iterable(result)];
    } catch (thrown) {
      throw userError(this.#step, thrown, key);
    }
  }
}
