import type { Batch } from '#encoder';
import { encoderOfType } from '../../row-type.js';
import { eventReader } from '../../stream/events.js';
import type { Clock } from '../../stream/group-state.js';
import { Tracker, type StateStep } from '../../stream/tracker.js';
import type { Version } from '../../stream/versions.js';
import type { Position } from './checkpoint.js';
import type { States } from './states.js';

/** A batch's events by key, in the order that they came. */
export interface Groups {
  readonly byKey: ReadonlyMap<string, unknown[]>;
  readonly rowsLate: number;
  readonly nextWatermark: number;
}

/** The stateful step of an embedded job. What is late and what is due follows Spark's rules. */
export class KeyedStep {
  readonly #step: StateStep;
  readonly #tracker: Tracker;
  readonly #states: States;
  readonly #readEvents: ReturnType<typeof eventReader>;
  readonly #readOutput: (bytes: Uint8Array) => unknown;

  constructor(step: StateStep, versions: readonly Version[], states: States) {
    this.#step = step;
    this.#tracker = new Tracker(step, versions);
    this.#states = states;
    this.#readEvents = eventReader(step);
    this.#readOutput = encoderOfType(step.output).fromBytes;
  }

  checkStates(): void {
    for (const key of this.#states.keys()) this.#tracker.check(key, this.#states.get(key));
  }

  takeDue({ now, watermark }: Clock): Promise<string[]> {
    const limits = { none: 0, processingTime: now, eventTime: watermark };
    return this.#states.takeDue(limits[this.#step.timeout]);
  }

  /** Spark runs a batch without events when the watermark has moved, which moves the late line too. */
  hasWatermarkToApply({ watermark, nextWatermark }: Position): boolean {
    return this.#step.timeout === 'eventTime' && nextWatermark > watermark;
  }

  /** An event is late if it is not after the watermark that the batch before ran with. */
  async group(batches: AsyncIterable<Batch>, before: Position): Promise<Groups> {
    const { timeout, watermark } = this.#step;
    const lateLine = timeout === 'eventTime' ? before.watermark : -Infinity;
    const byKey = new Map<string, unknown[]>();
    let [rowsLate, latest] = [0, -Infinity];
    for await (const batch of batches) {
      const { events, keys, times } = this.#readEvents(batch);
      keys.forEach((key, at) => {
        if (times) latest = Math.max(latest, times[at]);
        if (times && times[at] <= lateLine) rowsLate++;
        else if (!byKey.get(key)?.push(events[at])) byKey.set(key, [events[at]]);
      });
    }
    const nextWatermark = Math.max(before.nextWatermark, latest - (watermark?.delay ?? 0));
    return { byKey, rowsLate, nextWatermark };
  }

  /** A key with events does not time out in the same batch, since its call clears the timeout. */
  *results({ byKey }: Groups, due: readonly string[], clock: Clock): Generator {
    for (const [key, events] of byKey) yield* this.#call(key, events, clock);
    for (const key of due) if (!byKey.has(key)) yield* this.#call(key, [], clock);
  }

  #call(key: string, events: unknown[], clock: Clock): unknown[] {
    const outcome = this.#tracker.call(key, events, this.#states.get(key), clock);
    this.#states.set(key, outcome);
    return outcome.outputs.map((bytes) => this.#readOutput(bytes));
  }
}
