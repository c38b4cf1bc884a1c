import { encoderOfType } from '#dataset';
import type { Batch } from '#encoder';
import { ROUND_BYTES, StateProcessor, eventReader } from '#stream';
import type { Clock, StateStep, Version } from '#stream';
import { sizeOfBatch } from '../batch-size.js';
import type { Position } from './checkpoint.js';
import type { States } from './states.js';

/** Events by key, in the order that they came. */
type Groups = ReadonlyMap<string, unknown[]>;

/** The calls of one batch. Its events may come in several rounds, which all have the same clock. */
export interface Calls {
  /** Whether the batch has work even without events. */
  readonly isDue: boolean;
  readonly tally: { readonly rowsLate: number; readonly nextWatermark: number };
  /** The results of each round of these events. Timeouts fire after the batch's last ones. */
  rounds(batches: AsyncIterable<Batch>, areLast: boolean): AsyncIterable<Iterable<unknown>>;
}

/** The stateful step of an embedded job. What is late and what is due follows Spark's rules. */
export class KeyedStep {
  readonly #step: StateStep;
  readonly #processor: StateProcessor;
  readonly #states: States;
  readonly #readEvents: ReturnType<typeof eventReader>;
  readonly #readOutput: (bytes: Uint8Array) => unknown;

  constructor(step: StateStep, versions: readonly Version[], states: States) {
    this.#step = step;
    this.#processor = new StateProcessor(step, versions);
    this.#states = states;
    this.#readEvents = eventReader(step);
    this.#readOutput = encoderOfType(step.output).fromBytes;
  }

  checkStates(): void {
    for (const key of this.#states.keys()) this.#processor.check(key, this.#states.get(key));
  }

  async begin(before: Position, now: number): Promise<Calls> {
    const { timeout, watermark } = this.#step;
    const clock = { now, watermark: watermark ? before.nextWatermark : 0 };
    const limits = { none: 0, processingTime: now, eventTime: clock.watermark };
    const due = await this.#states.takeDue(limits[timeout]);
    // An event is late if it is not after the watermark that the batch before ran with.
    const lateUpTo = timeout === 'eventTime' ? before.watermark : -Infinity;
    const tally = { rowsLate: 0, nextWatermark: before.nextWatermark };
    const readEvents = this.#readEvents;
    const results = (groups: Groups, isLastRound: boolean): Generator =>
      this.#results(groups, due, isLastRound, clock);
    return {
      // Spark runs a batch without events when the watermark has moved, which moves `lateUpTo` too.
      isDue: due.size > 0 || (timeout === 'eventTime' && clock.watermark > lateUpTo),
      tally,
      async *rounds(batches, areLast) {
        const byKey = new Map<string, unknown[]>();
        let [latest, bytes] = [-Infinity, 0];
        for await (const batch of batches) {
          const size = sizeOfBatch(batch);
          if (bytes + size > ROUND_BYTES) {
            yield results(byKey, false);
            byKey.clear();
            bytes = 0;
          }
          bytes += size;
          const { events, keys, times } = readEvents(batch);
          keys.forEach((key, at) => {
            if (times) latest = Math.max(latest, times[at]);
            if (times && times[at] <= lateUpTo) tally.rowsLate++;
            else if (!byKey.get(key)?.push(events[at])) byKey.set(key, [events[at]]);
          });
        }
        tally.nextWatermark = Math.max(tally.nextWatermark, latest - (watermark?.delay ?? 0));
        yield results(byKey, areLast);
      },
    };
  }

  /** A key with events does not time out in the same batch, since its call clears the timeout. */
  *#results(groups: Groups, due: Set<string>, isLastRound: boolean, clock: Clock): Generator {
    for (const [key, events] of groups) {
      due.delete(key);
      yield* this.#call(key, events, clock);
    }
    if (isLastRound) for (const key of due) yield* this.#call(key, [], clock);
  }

  #call(key: string, events: unknown[], clock: Clock): unknown[] {
    const outcome = this.#processor.call(key, events, this.#states.get(key), clock);
    this.#states.set(key, outcome);
    return outcome.outputs.map((bytes) => this.#readOutput(bytes));
  }
}
