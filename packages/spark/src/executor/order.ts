// A shuffle loses the order of a key's events. So until then each row has one more column, the rank of
// its file or its run of messages, and from there each event starts with bytes that sort it back into place.
import { cellsOf, physicalSchema, withSchema } from '#dataset';
import { columnsOf, createBatch, rowEncoder, withLayout, type Batch } from '#encoder';
import { structColumn, takeSlots } from '#formats';
import { nullableField, type StructType } from '#schema';
import { segmentsOf, sortKeyOf } from '#store';

const RANK = nullableField('rank', { kind: 'string' });
const RANKS = rowEncoder({ kind: 'struct', fields: [RANK] });
const SERIAL_BYTES = 6;

/** Older files sort first, and then those with earlier names. */
export function rankOf(path: string, depth: number, modified: bigint): string {
  const time = (modified > 0n ? modified : 0n).toString(36).padStart(9, '0');
  return time + sortKeyOf(segmentsOf(path).slice(depth).join('/'));
}

export function rankedSchema(schema: StructType): StructType {
  return { ...schema, fields: [...schema.fields, RANK] };
}

export function ranked(batch: Batch, rank: string): Batch {
  const { schema, length } = batch;
  const own = withLayout(columnsOf(batch), 'struct');
  const added = columnsOf(RANKS.toColumns(new Array<{ rank: string }>(length).fill({ rank })));
  const ranks = withLayout(added, 'struct').child(0);
  const columns = structColumn(length, (at) => (at < schema.fields.length ? own.child(at) : ranks));
  return createBatch(rankedSchema(schema), columns);
}

/** What a source tells the calling process goes as a row of nulls, with its JSON for a rank. */
export function noteWriter(schema: StructType): (note: object) => Batch {
  const loose = rowEncoder(physicalSchema(schema));
  const nulls = loose.toColumns([loose.fromRow(schema.fields.map(() => null))]);
  return (note) => ranked(withSchema(nulls, schema), JSON.stringify(note));
}

/** Cuts a ranked batch into the rows of each file, without that column. */
export function* byRank(batch: Batch): Generator<[rank: string, rows: Batch]> {
  const fields = batch.schema.fields.slice(0, -1);
  const rankAt = cellsOf(batch, fields.length);
  const { child } = withLayout(columnsOf(batch), 'struct');
  for (let start = 0, end = 0; start < batch.length; start = end) {
    const rank = rankAt(start) as string;
    while (end < batch.length && rankAt(end) === rank) end++;
    const slots = Int32Array.from({ length: end - start }, (_, at) => start + at);
    const columns = fields.map((_, at) => takeSlots(child(at), slots));
    const rows = structColumn(slots.length, (at) => columns[at]);
    yield [rank, createBatch({ kind: 'struct', fields }, rows)];
  }
}

/** One task reads all of a file, so `serial` need only count that task's rows. */
export function sortable(rank: string, serial: number, event: Uint8Array): Uint8Array {
  const start = Buffer.byteLength(rank) + 1 + SERIAL_BYTES;
  const bytes = Buffer.allocUnsafe(start + event.length);
  bytes.write(`${rank}\0`);
  bytes.writeUIntBE(serial, start - SERIAL_BYTES, SERIAL_BYTES);
  bytes.set(event, start);
  return bytes;
}

export function eventIn(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(bytes.indexOf(0) + 1 + SERIAL_BYTES);
}

/** It sorts before any source's rank. */
const INITIAL = '\x01';

export function asInitialState(state: Uint8Array): Uint8Array {
  return sortable(INITIAL, 0, state);
}

export function isInitialState(bytes: Uint8Array): boolean {
  return bytes[0] === INITIAL.charCodeAt(0);
}
