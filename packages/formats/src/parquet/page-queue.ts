import { bytesOf, withLayout, type Column } from '#encoder';
import { concatBytes, concatColumns } from '../column-ops.js';
import { badParquet } from './errors.js';
import type { PageReader } from './page-reader.js';
import { MAX_PAGE_VALUES, countPresent, type Chunk } from './page.js';
import type { LeafNode } from './schema.js';

/** About what an entry takes once it is decoded, apart from the bytes of a string. */
const ENTRY_SIZE = 16;

/** Pages that hold more than this are not joined, since a column's spans are 32-bit. */
const MAX_JOINED_SIZE = 2 ** 28;

/** A page, or what is left of one. */
interface Held {
  readonly chunk: Chunk;
  /** How many rows start in it. A row of lists can go on in the next page. */
  readonly rows: number;
  readonly size: number;
}

/** One leaf's decoded pages. Those of other leaves end at other rows, so they are cut to fit. */
export class PageQueue {
  readonly #reader: PageReader;
  readonly #leaf: LeafNode;
  readonly #held: Held[] = [];
  #rows = 0;
  #entries = 0;
  #size = 0;

  constructor(reader: PageReader, leaf: LeafNode) {
    this.#reader = reader;
    this.#leaf = leaf;
  }

  /** How many rows are here in full. */
  get #wholeRows(): number {
    return this.#leaf.rep === 0 || this.#reader.isDone ? this.#rows : Math.max(0, this.#rows - 1);
  }

  get isExhausted(): boolean {
    return this.#reader.isDone && this.#entries === 0;
  }

  /** Reads until about `size` bytes are held, and at least one row. Says how many can be taken. */
  async fill(size: number): Promise<number> {
    while (!this.#reader.isDone && (this.#size < size || this.#wholeRows === 0)) {
      if (this.#rows === 1 && this.#entries > MAX_PAGE_VALUES)
        throw badParquet(`a row has over ${MAX_PAGE_VALUES} values`, 'limit', this.#leaf.path);
      const chunk = await this.#reader.next();
      if (!chunk || chunk.count === 0) continue;
      if (this.#entries === 0 && chunk.reps?.[0])
        throw badParquet('it begins in the middle of a row', 'malformed', this.#leaf.path);
      const { count, reps, values, indexes } = chunk;
      const held = {
        chunk,
        rows: reps ? countStarts(reps) : count,
        size: ENTRY_SIZE * count + (values.layout === 'bytes' && !indexes ? values.data.length : 0),
      };
      this.#held.push(held);
      this.#count(held, 1);
    }
    let [rows, joinedSize] = [0, 0];
    for (const held of this.#held) {
      if ((joinedSize += held.size) > MAX_JOINED_SIZE && rows > 0) break;
      rows += held.rows;
    }
    return Math.min(rows, this.#wholeRows);
  }

  /** Takes the next `rows` rows, which are here in full. */
  take(rows: number): Chunk {
    let [whole, left] = [0, rows];
    while (whole < this.#held.length && this.#held[whole].rows <= left)
      left -= this.#held[whole++].rows;
    const taken = this.#held.splice(0, whole);
    const next = this.#held.at(0);
    if (next && (left > 0 || next.chunk.reps?.[0])) {
      const [head, tail] = split(next, left, this.#leaf.def);
      taken.push(head);
      this.#held[0] = tail;
    }
    for (const held of taken) this.#count(held, -1);
    return joined(taken.map(({ chunk }) => chunk));
  }

  #count({ chunk, rows, size }: Held, sign: 1 | -1): void {
    this.#rows += sign * rows;
    this.#entries += sign * chunk.count;
    this.#size += sign * size;
  }
}

function countStarts(reps: Uint8Array): number {
  let starts = 0;
  for (let at = 0; at < reps.length; at++) if (reps[at] === 0) starts++;
  return starts;
}

/** Cuts a page where `rows` rows have started and the next one starts. */
function split(held: Held, rows: number, maxDef: number): [Held, Held] {
  const { count, defs, reps, values, indexes } = held.chunk;
  let cut = rows;
  if (reps) {
    cut = 0;
    for (let started = 0; reps[cut] !== 0 || started++ < rows;) cut++;
  }
  const present = defs ? countPresent(defs.subarray(0, cut), maxDef) : cut;
  const part = (start: number, end: number, first: number, last: number): Chunk => ({
    count: end - start,
    defs: defs?.subarray(start, end),
    reps: reps?.subarray(start, end),
    values: indexes ? values : sliced(values, first, last),
    indexes: indexes?.subarray(first, last),
  });
  const size = Math.round((held.size * cut) / count);
  const rest = part(cut, count, present, (indexes ?? values).length);
  return [
    { chunk: part(0, cut, 0, present), rows, size },
    { chunk: rest, rows: held.rows - rows, size: held.size - size },
  ];
}

function sliced(column: Column, start: number, end: number): Column {
  const length = end - start;
  if (column.layout === 'bytes') {
    const [starts, ends] = [column.starts, column.ends].map((side) => side.subarray(start, end));
    return { ...column, length, starts, ends };
  }
  if (column.layout === 'long')
    return { ...column, length, values: column.values.subarray(start, end) };
  const { values } = withLayout(column, 'number');
  return { layout: 'number', length, values: values.subarray(start, end) };
}

function joined(pages: readonly Chunk[]): Chunk {
  if (pages.length === 1) return pages[0];
  const levels = (side: 'defs' | 'reps'): Uint8Array | undefined =>
    pages[0][side] && concatBytes(pages.flatMap((page) => page[side] ?? []));

  // Pages share their dictionary, and a writer gives it up when it grows too large.
  const bases = new Map<Column, number>();
  let stored = 0;
  for (const { values } of pages) {
    if (values.length > 0 && !bases.has(values))
      bases.set(values, (stored += values.length) - values.length);
  }
  const indexesOf = ({ values, indexes }: Chunk): Uint8Array => {
    const base = bases.get(values) ?? 0;
    if (indexes) return bytesOf(base === 0 ? indexes : indexes.map((index) => base + index));
    const own = new Int32Array(values.length);
    for (let at = 0; at < own.length; at++) own[at] = base + at;
    return bytesOf(own);
  };
  return {
    count: pages.reduce((sum, { count }) => sum + count, 0),
    defs: levels('defs'),
    reps: levels('reps'),
    values: stored === 0 ? pages[0].values : concatColumns([...bases.keys()]),
    indexes: pages.some(({ indexes }) => indexes)
      ? new Int32Array(concatBytes(pages.map(indexesOf)).buffer)
      : undefined,
  };
}
