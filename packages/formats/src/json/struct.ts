import { MOST_ISSUES } from '#encoder';
import { closestName, quoteName, type StructTarget } from '#schema';
import { NULL, StructBuilder, VALUE } from '../builders/builder.js';
import { keyNamed, type JsonKey } from './keys.js';
import type { ReadContext, ValueReader } from './reader.js';
import {
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  OPEN_ARRAY,
  OPEN_OBJECT,
  QUOTE,
  type Scanner,
} from './scanner.js';

/** Reads objects. Their keys bind as columns do, and one that is absent is null. */
export class StructReader implements ValueReader {
  readonly builder: StructBuilder;
  readonly #target: StructTarget;
  readonly #fields: readonly ValueReader[];
  readonly #context: ReadContext;
  readonly #required: readonly number[];
  /** For each field, the rank of the key that filled it in this object, or 0. */
  readonly #ranks: Uint8Array;
  #firstKey: JsonKey | undefined;

  constructor(target: StructTarget, fields: readonly ValueReader[], context: ReadContext) {
    this.builder = new StructBuilder(fields.map(({ builder }) => builder));
    this.#target = target;
    this.#fields = fields;
    this.#context = context;
    this.#ranks = new Uint8Array(fields.length);
    this.#required = target.fields.flatMap(({ nullable, mayBeMissing }, at) =>
      nullable || mayBeMissing ? [] : [at],
    );
  }

  read(scanner: Scanner, slot: number): void {
    const first = scanner.peek();
    if (first === OPEN_OBJECT) {
      if (!this.#target.variants || !this.#readFlatVariant(scanner, slot))
        this.readObject(scanner, slot);
    } else if (first === OPEN_ARRAY && this.#target.byPosition) {
      this.#readTuple(scanner, slot);
    } else {
      this.#context.refuse(scanner, this.builder, slot, 'an object');
    }
  }

  /** `tag` is a key that the enclosing union has read. */
  readObject(scanner: Scanner, slot: number, tag?: string): void {
    const context = this.#context;
    const ranks = this.#ranks;
    const start = scanner.at;
    const firstIssue = context.issues.length;
    for (let at = 0; at < ranks.length; at++) ranks[at] = 0;

    let previous: JsonKey | undefined;
    let filled = 0;
    for (let more = scanner.enter(CLOSE_OBJECT); more; more = scanner.more(CLOSE_OBJECT)) {
      const key = this.#nextKey(scanner, previous);
      const { field } = key;
      previous = key;
      if (field < 0 || key.isAmbiguous || ranks[field] !== 0 || key.name === tag) {
        if (key.name === tag || !this.#displaces(key, slot, firstIssue)) {
          scanner.skip();
          continue;
        }
        filled--;
      }
      const issueCount = context.issues.length;
      ranks[field] = key.rank;
      filled++;
      this.#fields[field].read(scanner, slot);
      if (context.issues.length > issueCount)
        context.nest(issueCount, this.#target.fields[field].label);
    }
    this.builder.states[slot] = VALUE;
    if (filled < ranks.length) this.#reportMissing(scanner, start);
  }

  #nextKey(scanner: Scanner, previous: JsonKey | undefined): JsonKey {
    const likely = previous ? previous.next : this.#firstKey;
    scanner.peek();
    return likely && scanner.acceptWords(likely.written)
      ? likely
      : this.#otherKey(scanner, previous);
  }

  #otherKey(scanner: Scanner, previous: JsonKey | undefined): JsonKey {
    scanner.key();
    const key = keyNamed(this.#target, scanner.text());
    if (previous) previous.next = key;
    else this.#firstKey = key;
    return key;
  }

  /** For a key that has no field to itself: whether it answers to one more closely than an earlier key. */
  #displaces(
    { name, field, rank, isAmbiguous }: JsonKey,
    slot: number,
    firstIssue: number,
  ): boolean {
    const context = this.#context;
    if (field < 0 || (!isAmbiguous && rank > this.#ranks[field])) {
      if (context.refusesUnused) context.report('unused_column', 'no field reads this key', name);
      return false;
    }
    const { label } = this.#target.fields[field];
    this.builder.children[field].clear(slot);
    if (isAmbiguous || rank === this.#ranks[field]) {
      const problem = isAmbiguous
        ? 'matches several fields equally well'
        : 'gives it a second value';
      context.report('ambiguous_column', `the key ${quoteName(name)} ${problem}`, label);
      return false;
    }
    context.issues = context.issues.filter(({ path }, at) => at < firstIssue || path[0] !== label);
    return true;
  }

  #reportMissing(scanner: Scanner, start: number): void {
    let spare: string[] | undefined;
    for (const at of this.#required) {
      if (this.#ranks[at] !== 0) continue;
      if (this.#context.issues.length >= MOST_ISSUES) return;
      const { label, names } = this.#target.fields[at];
      spare ??= [...membersAt(scanner, start).keys()]
        .filter((name) => keyNamed(this.#target, name).field < 0)
        .slice(0, 100);
      const guess = closestName(names[0], spare);
      const hint = guess === undefined ? '' : ` (did you mean ${quoteName(guess)}?)`;
      this.#context.report('missing_value', `missing${hint}`, label);
    }
  }

  #readTuple(scanner: Scanner, slot: number): void {
    const context = this.#context;
    let count = 0;
    for (let more = scanner.enter(CLOSE_ARRAY); more; more = scanner.more(CLOSE_ARRAY), count++) {
      const issueCount = context.issues.length;
      if (count < this.#fields.length) this.#fields[count].read(scanner, slot);
      else scanner.skip();
      context.nest(issueCount, count);
    }
    const fits =
      count === this.#fields.length || this.#target.fields.at(count)?.mayBeMissing === true;
    this.builder.states[slot] = fits ? VALUE : NULL;
    if (!fits)
      context.report(
        'wrong_type',
        `expected an array of ${this.#fields.length}, got one of ${count}`,
      );
  }

  /** Reads a union as programs write one, with the variant's fields beside the tag, if it is so written. */
  #readFlatVariant(scanner: Scanner, slot: number): boolean {
    const start = scanner.at;
    const members = membersAt(scanner, start);
    const keyFor = (field: number): string | undefined =>
      [...members.keys()].find((name) => keyNamed(this.#target, name).field === field);
    const tagKey = keyFor(0);
    if (tagKey === undefined) return false;

    const tagStart = members.get(tagKey) ?? start;
    scanner.at = tagStart;
    const isString = scanner.peek() === QUOTE;
    if (isString) scanner.string();
    else scanner.skip();
    const field = this.#target.variants?.get(isString ? scanner.text() : scanner.raw());
    scanner.at = start;
    const variant = field === undefined ? undefined : this.#fields[field];
    if (field !== undefined && variant instanceof StructReader) {
      const key = keyFor(field);
      const nested = members.get(key ?? '') ?? start;
      // `{ type: 'user', user: {…} }` is flat if the variant has a field of that name, and it is not inside again.
      const isOwnField = key !== undefined && keyNamed(variant.#target, key).field >= 0;
      const isNested =
        key !== undefined &&
        scanner.bytes[nested] === OPEN_OBJECT &&
        (!isOwnField || membersAt(scanner, nested).has(key));
      if (isNested) return false;
    }

    const issueCount = this.#context.issues.length;
    scanner.at = tagStart;
    this.#fields[0].read(scanner, slot);
    this.#context.nest(issueCount, this.#target.fields[0].label);
    scanner.at = start;
    if (variant instanceof StructReader) variant.readObject(scanner, slot, tagKey);
    else scanner.skip();
    this.builder.states[slot] = VALUE;
    return true;
  }
}

/** Where the value of each key starts, in the object at `start`. The scanner stays where it was. */
export function membersAt(scanner: Scanner, start: number): Map<string, number> {
  const members = new Map<string, number>();
  const { at } = scanner;
  scanner.at = start;
  for (let more = scanner.enter(CLOSE_OBJECT); more; more = scanner.more(CLOSE_OBJECT)) {
    scanner.key();
    const name = scanner.text();
    scanner.skip();
    members.set(name, scanner.start);
  }
  scanner.at = at;
  return members;
}
