import { Fault, fault } from '#encoder';
import { isAtomTarget, type StructTarget, type Target } from '#schema';
import { ListBuilder, NULL, VALUE, type Builder } from '../builders/builder.js';
import type { Locale } from '../text/spelling.js';
import { AtomReader } from './atom.js';
import { ReadContext, type ValueReader } from './reader.js';
import {
  BadSyntax,
  CLOSE_ARRAY,
  CLOSE_OBJECT,
  END,
  OPEN_ARRAY,
  OPEN_OBJECT,
  Scanner,
} from './scanner.js';
import { StructReader } from './struct.js';

export function valueReader(target: Target, context: ReadContext): ValueReader {
  if (isAtomTarget(target)) return new AtomReader(target, context);
  if (target.kind === 'array') return new ListReader(valueReader(target.element, context), context);
  if (target.kind === 'struct') {
    return new StructReader(
      target,
      target.fields.map((field) => valueReader(field.target, context)),
      context,
    );
  }

  const [key, value] = [target.key, target.value].map((part) => valueReader(part, context));
  const rules = { mayBeMissing: false, nullable: true, isOptional: false };
  const fields = [
    { ...rules, label: 0, names: ['key'], target: target.key },
    { ...rules, label: 1, names: ['value'], target: target.value },
  ];
  const entry: StructTarget = { kind: 'struct', byPosition: true, fields };
  const pairs = new StructReader(entry, [key, value], context);
  return new ListReader(pairs, context, key instanceof AtomReader ? { key, value } : undefined);
}

/** Reads an array. A map is an array of pairs, or an object if its keys can be spelt as strings. */
class ListReader implements ValueReader {
  readonly builder: ListBuilder;
  readonly #item: ValueReader;
  readonly #context: ReadContext;
  readonly #entry: { key: AtomReader; value: ValueReader } | undefined;

  constructor(
    item: ValueReader,
    context: ReadContext,
    entry?: { key: AtomReader; value: ValueReader },
  ) {
    this.builder = new ListBuilder(item.builder);
    this.#item = item;
    this.#context = context;
    this.#entry = entry;
  }

  read(scanner: Scanner, slot: number): void {
    const { builder } = this;
    const context = this.#context;
    const first = scanner.peek();
    const entry = first === OPEN_OBJECT ? this.#entry : undefined;
    if (first !== OPEN_ARRAY && !entry)
      return context.refuse(scanner, builder, slot, this.#entry ? 'an object' : 'an array');

    const start = builder.size;
    const firstIssue = context.issues.length;
    const close = entry ? CLOSE_OBJECT : CLOSE_ARRAY;
    for (let more = scanner.enter(close); more; more = scanner.more(close)) {
      const issueCount = context.issues.length;
      const item = builder.add();
      let name: string | undefined;
      if (entry) {
        scanner.key();
        name = scanner.text();
        entry.key.readString(scanner, item);
        entry.value.read(scanner, item);
        builder.items.states[item] = VALUE;
      } else {
        this.#item.read(scanner, item);
      }
      if (context.issues.length > issueCount) context.nest(issueCount, name ?? item - start);
    }
    builder.close(slot, start);
    // As in Spark, one bad item costs the whole list, where one bad field costs only itself.
    if (context.issues.length > firstIssue) builder.states[slot] = NULL;
  }
}

/** For a format whose cells hold JSON: fills a column from them, and throws a `Fault` at a bad one. */
export function cellParser(
  target: Target,
  locale: Locale,
  asBase64?: ReadContext['asBase64'],
): { builder: Builder; read: (slot: number, json: Uint8Array) => void } {
  const context = new ReadContext(locale);
  if (asBase64) context.asBase64 = asBase64;
  const reader = valueReader(target, context);
  return {
    builder: reader.builder,
    read(slot, json) {
      const scanner = new Scanner(json);
      context.issues = [];
      try {
        reader.read(scanner, slot);
        if (scanner.peek() !== END) throw new BadSyntax('the end');
      } catch (thrown) {
        if (!(thrown instanceof BadSyntax)) throw thrown;
        reader.builder.states[slot] = NULL;
        throw fault('invalid_value', scanner.explain(thrown));
      }
      if (context.issues.length > 0) throw new Fault(context.issues);
    },
  };
}
