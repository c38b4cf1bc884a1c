import { Fault, createBatch } from '#encoder';
import { SchemaError, formatIssue, type Issue } from '#errors';
import type { Match, StructTarget } from '#schema';
import { yieldIfDue } from '../event-loop.js';
import type { FormatInput, FormatReader, ReadBatch, RowFault } from '../format.js';
import { calendarOf } from '../parquet/calendar.js';
import { decompressorOf } from './codecs.js';
import { ContainerReader, UNBACKED_PER_BLOCK, type Block } from './container.js';
import { badAvro } from './errors.js';
import { MAX_UNBACKED_ITEMS, avroInput as input } from './input.js';
import { rowLayoutOf, unmappedLogicalType } from './layout.js';
import { parseAvroSchema } from './parse-schema.js';
import type { Filler } from './read-atoms.js';
import { fillerOf, type Calendar } from './read-columns.js';
import { skipAvro } from './skip.js';
import { leastSizeOf, type AvroType } from './types.js';

/** A batch ends when it has reached either, so that its columns stay in the processor's cache. */
const BATCH_ROWS = 4096;
const BATCH_BYTES = 2 ** 20;

export async function openAvro(
  file: FormatInput,
  target: StructTarget,
  timeZone: string | undefined,
): Promise<FormatReader> {
  const container = new ContainerReader(file.bytes());
  const metadata = await container.header();
  const decompress = decompressorOf(metadata.get('avro.codec') ?? 'null', file.zlib);
  const layout = rowLayoutOf(schemaIn(metadata), target);
  // Spark marks a legacy calendar in Avro as it does in Parquet.
  const sparkCalendar = calendarOf(metadata, '', timeZone);
  const calendar: Calendar = (type) => sparkCalendar(type, { name: '' });

  async function* batches(wanted: readonly Match[]): AsyncGenerator<ReadBatch> {
    const rows = new RowCursor(layout.avro, decompress);
    for (;;) {
      while (rows.left === 0) {
        const block = await container.block();
        if (!block) return;
        rows.open(block);
        await yieldIfDue();
      }
      const faults = new Map<number, RowFault>();
      const refuse = (issue: Issue): void => {
        if (!faults.has(rows.slot)) faults.set(rows.slot, { issues: [issue] });
      };
      const filler = fillerOf(layout, wanted, { calendar, path: [], refuse });
      const length = rows.fill(filler, () => container.readyBlock());
      yield { batch: createBatch(layout.type, filler.finish(length)), faults };
      await yieldIfDue();
    }
  }
  return { schema: layout.type, batches, lostInRewrite: () => unmappedLogicalType(layout) };
}

function schemaIn(metadata: ReadonlyMap<string, string>): AvroType {
  const text = metadata.get('avro.schema');
  if (text === undefined) throw badAvro('its header has no schema');
  try {
    return parseAvroSchema(JSON.parse(text));
  } catch (error) {
    if (!(error instanceof SchemaError || error instanceof SyntaxError)) throw error;
    const reason = error instanceof SchemaError ? formatIssue(error.issues[0]) : error.message;
    throw badAvro(`its schema is not valid: ${reason}`);
  }
}

/** Where reading has got to, within a block. */
class RowCursor {
  /** The rows of the block that are yet to be read. */
  left = 0;
  /** The place in its batch of the row that is being read. */
  slot = 0;
  readonly #type: AvroType;
  readonly #decompress: (bytes: Uint8Array) => Uint8Array;
  #bytes: Uint8Array = new Uint8Array(0);
  #unbacked = MAX_UNBACKED_ITEMS;
  #row = 0;

  constructor(type: AvroType, decompress: (bytes: Uint8Array) => Uint8Array) {
    this.#type = type;
    this.#decompress = decompress;
  }

  open({ count, bytes }: Block): void {
    this.#bytes = this.#decompress(bytes);
    this.#unbacked += UNBACKED_PER_BLOCK;
    this.left = count;
    this.#read(() => input.checkCount(count, leastSizeOf(this.#type)));
  }

  /** Reads a batch, and gives its length. It goes on into the blocks that `next` has at hand. */
  fill({ read, grow }: Filler, next: () => Block | undefined): number {
    let [length, capacity, size] = [0, 0, 0];
    for (;;) {
      const end = Math.min(BATCH_ROWS, length + this.left);
      if (end > capacity) grow((capacity = length === 0 ? end : Math.min(BATCH_ROWS, 2 * end)));
      const before = this.#bytes.length;
      this.#read(() => (length = this.#readRows(read, length, end, BATCH_BYTES - size)));
      size += before - this.#bytes.length;
      const block = 2 * length < BATCH_ROWS && size < BATCH_BYTES && next();
      if (!block) return length;
      this.open(block);
    }
  }

  #readRows(read: Filler['read'], first: number, end: number, room: number): number {
    let slot = first;
    let start = 0;
    try {
      for (; slot < end && start < room; slot++, start = input.position) read((this.slot = slot));
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      const [{ code, message, path }] = this.#withPath(thrown, start).issues;
      throw badAvro(`${message}, in row ${this.#row + slot - first}`, code, path);
    }
    this.left -= slot - first;
    this.#row += slot - first;
    return slot;
  }

  /** Skipping a row finds most faults again, and knows their path. */
  #withPath(found: Fault, rowStart: number): Fault {
    input.position = rowStart;
    input.unbacked = this.#unbacked;
    try {
      skipAvro(this.#type);
      return found;
    } catch (thrown) {
      return thrown instanceof Fault ? thrown : found;
    }
  }

  /** Takes what `read` reads, and makes sure that a block ends with its last row. */
  #read(read: () => unknown): void {
    try {
      const { position } = input.over(this.#bytes, () => {
        input.unbacked = this.#unbacked;
        read();
        this.#unbacked = input.unbacked;
      });
      this.#bytes = this.#bytes.subarray(position);
    } catch (thrown) {
      if (!(thrown instanceof Fault)) throw thrown;
      throw badAvro(`a block is corrupt: ${thrown.issues[0].message}`, thrown.issues[0].code);
    }
    if (this.left === 0 && this.#bytes.length > 0)
      throw badAvro(`${this.#bytes.length} more bytes follow the last row of a block`);
  }
}
