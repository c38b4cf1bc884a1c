import type { Warn } from '#errors';
import { HAS_NO_VALUES, HOLDS_JSON, MAX_DEPTH, type DataType, type StructField } from '#schema';
import type { FormatInput, Inference } from '../format.js';
import type { FormatReadOptions } from '../options.js';
import { cellKeysOf, cleanerOf, inferredText, type Cleaner } from '../text/cleaning.js';
import { TextTable, type TextColumn } from '../text/infer.js';
import { NumberRange } from '../text/number-range.js';
import { Locale } from '../text/spelling.js';
import type { Window } from '../text/window.js';
import { cleanedValue } from './cleaned.js';
import { JsonRecords } from './records.js';
import { CLOSE_ARRAY, CLOSE_OBJECT, OPEN_ARRAY, OPEN_OBJECT, QUOTE, Scanner } from './scanner.js';

/** An object with more keys than this is taken to have data for keys. */
const MOST_FIELDS = 1000;

type Kind = 'string' | 'number' | 'boolean' | 'array' | 'object' | 'mixed';

interface CleanedCell {
  readonly text: string | null;
  readonly line: number;
}

/** The option `cells`. What its functions give is inferred as a column of CSV is. */
interface Cleaning {
  /** Steps over the value, if the key has a function. */
  readonly cellOf: (key: string, scanner: Scanner) => CleanedCell | undefined;
  readonly newTable: () => TextTable;
  readonly warn: Warn;
}

/** What has been seen at one place in the records. */
export class JsonStats {
  #kind: Kind | undefined;
  #valueCount = 0;
  #hasNull = false;
  #hasString = false;
  #item: JsonStats | undefined;
  /** What `cells` makes of the values here. */
  #cleaned: { table: TextTable; column: TextColumn } | undefined;
  readonly #numbers = new NumberRange();
  readonly #keys = new Map<string, JsonStats>();
  readonly #depth: number;

  constructor(depth = 0) {
    this.#depth = depth;
  }

  add(scanner: Scanner, cleaning?: Cleaning): void {
    const first = scanner.peek();
    if (first === 0x6e) {
      this.#hasNull = true;
      return scanner.skip();
    }
    const kind = kindOf(first);
    const isTooLarge =
      this.#depth >= MAX_DEPTH || (this.#depth > 0 && this.#keys.size > MOST_FIELDS);
    this.#kind = (this.#kind ?? kind) === kind && !isTooLarge ? kind : 'mixed';
    this.#valueCount++;
    this.#hasString ||= kind === 'string';

    if (this.#kind === 'array') {
      this.#item ??= new JsonStats(this.#depth + 1);
      for (let more = scanner.enter(CLOSE_ARRAY); more; more = scanner.more(CLOSE_ARRAY))
        this.#item.add(scanner);
    } else if (this.#kind === 'object') {
      for (let more = scanner.enter(CLOSE_OBJECT); more; more = scanner.more(CLOSE_OBJECT)) {
        scanner.key();
        const key = scanner.text();
        const place = this.#keys.get(key) ?? new JsonStats(this.#depth + 1);
        this.#keys.set(key, place);
        const cell = cleaning?.cellOf(key, scanner);
        if (cleaning && cell) place.#addCleaned(key, cell, cleaning);
        else place.add(scanner);
      }
    } else {
      scanner.skip();
      if (this.#kind === 'number') this.#numbers.add(scanner.raw());
    }
  }

  #addCleaned(key: string, { text, line }: CleanedCell, { newTable, warn }: Cleaning): void {
    if (!this.#cleaned) {
      const table = newTable();
      this.#cleaned = { table, column: table.open([key], ',', warn)[0] };
    }
    this.#valueCount++;
    this.#cleaned.column.add(text, line);
  }

  /** A field whose values no one type holds is marked, and kept as JSON. */
  fields(): StructField[] {
    return [...this.#keys].map(([name, place]) => {
      const type = place.#type();
      const nullable = place.#valueCount < this.#valueCount;
      const cleaned = place.#cleaned?.table.fields()[0];
      if (cleaned) return { ...cleaned, nullable: nullable || cleaned.nullable };
      return {
        name,
        type: type ?? { kind: 'string' },
        nullable,
        metadata: {
          ...(!type && { [HOLDS_JSON]: true }),
          ...(place.#valueCount === 0 && { [HAS_NO_VALUES]: true }),
        },
      };
    });
  }

  /** The fields in which a string could equal the text of another kind of value, as `"1"` does `1`. */
  ambiguousPaths(): string[] {
    return [...this.#keys].flatMap(([name, place]) => {
      if (place.#type() === undefined) return place.#hasString ? [name] : [];
      let inner = place;
      while (inner.#item) inner = inner.#item;
      return inner.ambiguousPaths().map((path) => `${name}.${path}`);
    });
  }

  #type(): DataType | undefined {
    switch (this.#kind) {
      case undefined:
      case 'string':
        return { kind: 'string' };
      case 'boolean':
        return { kind: 'boolean' };
      case 'number':
        return this.#numbers.type;
      case 'array': {
        const item = this.#item ?? new JsonStats();
        const elementType = item.#type();
        return elementType && { kind: 'array', elementType, containsNull: item.#hasNull };
      }
      case 'object':
        return this.#keys.size === 0 || this.#keys.size > MOST_FIELDS
          ? undefined
          : { kind: 'struct', fields: this.fields() };
      case 'mixed':
        return undefined;
    }
  }
}

function kindOf(first: number): Kind {
  if (first === QUOTE) return 'string';
  if (first === OPEN_ARRAY) return 'array';
  if (first === OPEN_OBJECT) return 'object';
  return first === 0x74 || first === 0x66 ? 'boolean' : 'number';
}

export async function inferJson(
  input: FormatInput,
  inference: Inference,
  options: FormatReadOptions,
  isNamedLines: boolean,
): Promise<void> {
  inference.warnOfRecords = input.warn;
  const cleaners = new Map<string, Cleaner | undefined>();
  const cleanerFor = (key: string): Cleaner | undefined => {
    if (!cleaners.has(key)) {
      const [property] = cellKeysOf(options, [key]);
      cleaners.set(key, property === undefined ? property : cleanerOf(options, property));
    }
    return cleaners.get(key);
  };
  const cleaning = (lineAt: (offset: number) => number): Cleaning => ({
    cellOf(key, scanner) {
      const clean = cleanerFor(key);
      if (!clean) return undefined;
      const line = lineAt(scanner.at);
      return { text: inferredText(cleanedValue(scanner, clean), key, line, options), line };
    },
    newTable: () => new TextTable(new Locale(options)),
    warn: input.warn,
  });
  await visitObjects(
    input.text(),
    isNamedLines,
    (scanner, lineAt) => inference.records.add(scanner, options.cells && cleaning(lineAt)),
    options.records,
  );
}

/** Visits each record that is an object. Gives the line of the last one, if that is cut short. */
export async function visitObjects(
  text: Window,
  isNamedLines: boolean,
  visit: (scanner: Scanner, lineAt: (offset: number) => number) => void,
  path?: string,
): Promise<number | undefined> {
  const records = await JsonRecords.open(text, isNamedLines, path);
  for (let cutLine: number | undefined; ;) {
    const starts: number[] = [];
    let lastBroken = -1;
    const window = await records.next({
      read: (scanner) => scanner.skip(),
      accept: (start) => starts.push(start),
      broken: (start) => (lastBroken = start),
    });
    if (!window) return cutLine;
    const scanner = new Scanner(window.bytes);
    for (scanner.at of starts) if (scanner.peek() === OPEN_OBJECT) visit(scanner, window.lineAt);
    if ((starts.at(-1) ?? -1) > lastBroken) cutLine = undefined;
    else if (window.bytes[lastBroken] === OPEN_OBJECT) cutLine = window.lineAt(lastBroken);
  }
}
