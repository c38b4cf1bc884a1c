import { cellsOf, coreOfType } from '#dataset';
import { columnsOf, createBatch, createEncoder, withLayout } from '#encoder';
import type { Batch, Column } from '#encoder';
import { structColumn } from '#formats';
import { keyText } from './keys.js';
import type { StateStep } from './state-processor.js';

/** Events, and at the same positions their keys and, with a watermark, their times. */
export interface KeyedEvents {
  readonly events: readonly unknown[];
  readonly keys: readonly string[];
  readonly times: readonly number[] | undefined;
}

/** On Spark the times pass through pandas, which has none after April 2262. */
const LATEST_TIME = Date.UTC(2262, 0);

export type KeySpec = Pick<StateStep, 'input' | 'keysAt' | 'watermark'>;

/** A batch may have more columns after the events' own. */
export function eventReader({ input, keysAt, watermark }: KeySpec): (batch: Batch) => KeyedEvents {
  const core = coreOfType(input);
  const bound = core.bind(core.schema);
  const instants = createEncoder<Date>('an event time', { kind: 'date' });
  const timesIn = (column: Column, length: number): number[] => {
    const columns = structColumn(length, () => column);
    const dates = instants.fromColumns(createBatch(instants.schema, columns));
    return dates.map((date) => Math.min(Math.max(date.getTime(), 0), LATEST_TIME));
  };

  return (batch) => {
    const columns = withLayout(columnsOf(batch), 'struct');
    const events: unknown[] = [];
    bound.readInto(events, createBatch(core.schema, columns));
    const readers = keysAt.map((at) => cellsOf(batch, at));
    const keys = events.map((_, row) => keyText(readers.map((read) => read(row))));
    return { events, keys, times: watermark && timesIn(columns.child(watermark.at), batch.length) };
  };
}
