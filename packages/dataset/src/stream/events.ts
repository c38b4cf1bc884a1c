import { cellReader, columnsOf, createBatch, createEncoder, withLayout } from '#encoder';
import type { Batch, Column, RowValue } from '#encoder';
import { isValid, structColumn } from '#formats';
import type { AtomicType } from '#schema';
import { coreOfType } from '../row-type.js';
import { keyText } from './keys.js';
import type { StateStep } from './tracker.js';

/** Events, and at the same positions their keys and, with a watermark, their times. */
export interface KeyedEvents {
  readonly events: readonly unknown[];
  readonly keys: readonly string[];
  readonly times: readonly number[] | undefined;
}

export type Keying = Pick<StateStep, 'input' | 'keyAt' | 'watermark'>;

/** A batch may have more columns after the events' own. */
export function eventReader({ input, keyAt, watermark }: Keying): (batch: Batch) => KeyedEvents {
  const core = coreOfType(input);
  const bound = core.bind(core.schema);
  const keyType = core.schema.fields[keyAt].type as AtomicType;
  const instants = createEncoder<Date>('an event time', { kind: 'date' });
  const timesIn = (column: Column, length: number): number[] => {
    const columns = structColumn(length, () => column);
    return instants.fromColumns(createBatch(instants.schema, columns)).map(Number);
  };

  return (batch) => {
    const columns = withLayout(columnsOf(batch), 'struct');
    const events: unknown[] = [];
    bound.readInto(events, createBatch(core.schema, columns));
    const column = columns.child(keyAt);
    const cells = cellReader(keyType, column);
    const keys = events.map((_, at) => keyText(isValid(column, at) ? (cells.read(at) as RowValue) : null));
    return { events, keys, times: watermark && timesIn(columns.child(watermark.at), batch.length) };
  };
}
