import { bitmapSize, grown, type Column } from '#encoder';

/** What a slot holds. One that was never touched is absent. */
export const ABSENT = 0;
export const NULL = 1;
export const VALUE = 2;

/** Fills one column, slot by slot in any order, so that a parser can go back on what it read. */
export abstract class Builder {
  states = new Uint8Array(0);

  /** Makes room for `length` slots. */
  reserve(length: number): void {
    if (length <= this.states.length) return;
    this.states = grown(this.states, length);
    this.grow(this.states.length);
  }

  /** Makes a slot absent again. */
  clear(slot: number): void {
    this.states[slot] = ABSENT;
  }

  finish(length: number): Column {
    this.reserve(length + 1);
    const states = this.states.subarray(0, length);
    if (!states.includes(NULL) && !states.includes(ABSENT)) return this.values(length);

    const validity = new Uint8Array(bitmapSize(length));
    // Of the states, only VALUE has the second bit.
    for (let slot = 0; slot < length; slot++)
      validity[slot >> 3] |= (states[slot] >> 1) << (slot & 7);
    if (!states.includes(ABSENT)) return { ...this.values(length), validity };

    const absent = new Uint8Array(validity.length);
    for (let slot = 0; slot < length; slot++)
      absent[slot >> 3] |= Number(states[slot] === ABSENT) << (slot & 7);
    return { ...this.values(length), validity, absent };
  }

  protected abstract grow(capacity: number): void;
  protected abstract values(length: number): Column;
}

/** A builder whose slots are spans of something that is only ever added to. */
export abstract class SpanBuilder extends Builder {
  protected starts = new Int32Array(0);
  protected ends = new Int32Array(0);
  /** How much has been added. */
  size = 0;

  /** Gives a slot all that was added from `start` on. */
  close(slot: number, start: number): void {
    this.starts[slot] = start;
    this.ends[slot] = this.size;
    this.states[slot] = VALUE;
  }

  protected grow(capacity: number): void {
    this.starts = grown(this.starts, capacity);
    this.ends = grown(this.ends, capacity);
  }
}

export class ListBuilder extends SpanBuilder {
  readonly items: Builder;

  constructor(items: Builder) {
    super();
    this.items = items;
  }

  /** The slot for one more item. */
  add(): number {
    this.items.reserve(this.size + 1);
    return this.size++;
  }

  protected values(length: number): Column {
    const { starts, ends } = this;
    return { layout: 'list', length, starts, ends, items: this.items.finish(this.size) };
  }
}

export class StructBuilder extends Builder {
  readonly children: readonly Builder[];

  constructor(children: readonly Builder[]) {
    super();
    this.children = children;
  }

  override clear(slot: number): void {
    super.clear(slot);
    for (const child of this.children) child.clear(slot);
  }

  protected grow(capacity: number): void {
    for (const child of this.children) child.reserve(capacity);
  }

  protected values(length: number): Column {
    const columns = this.children.map((child) => child.finish(length));
    return { layout: 'struct', length, child: (index) => columns[index] };
  }
}
