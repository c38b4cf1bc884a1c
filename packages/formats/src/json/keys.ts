import { fieldFinder, type StructTarget } from '#schema';
import { wordsOf, type Words } from './scanner.js';

/** A key that has been met, and the field that it answers to. */
export interface JsonKey {
  readonly name: string;
  /** `"name":`, to compare the next object's bytes with. */
  readonly written: Words;
  /** -1 if no field reads it. */
  readonly field: number;
  /** How loosely it answers, from 1. */
  readonly rank: number;
  readonly isAmbiguous: boolean;
  /** The key that followed it last time, and so probably will again. */
  next: JsonKey | undefined;
}

/** Objects whose keys are data would otherwise fill the memory. */
const MOST_KEYS = 10_000;

const known = new WeakMap<
  StructTarget,
  { keys: Map<string, JsonKey>; find: ReturnType<typeof fieldFinder> }
>();

export function keyNamed(target: StructTarget, name: string): JsonKey {
  let cache = known.get(target);
  if (!cache) known.set(target, (cache = { keys: new Map(), find: fieldFinder(target) }));
  const { keys, find } = cache;
  let key = keys.get(name);
  if (key) return key;

  const { fields, round } = find(name);
  key = {
    name,
    written: wordsOf(`${JSON.stringify(name)}:`),
    field: fields.at(0) ?? -1,
    rank: Math.min(round + 1, 255),
    isAmbiguous: fields.length > 1,
    next: undefined,
  };
  if (keys.size === MOST_KEYS) keys.clear();
  keys.set(name, key);
  return key;
}
