import { nameRank, type StructTarget } from '#schema';
import { wordsOf, type Words } from './scanner.js';

/** A key that has been met, and the field that it answers to. */
export interface Key {
  readonly name: string;
  /** `"name":`, to compare the next object's bytes with. */
  readonly written: Words;
  /** -1 if no field reads it. */
  readonly field: number;
  /** How loosely it answers, from 1. */
  readonly rank: number;
  readonly isAmbiguous: boolean;
  /** The key that followed it last time, and so probably will again. */
  next: Key | undefined;
}

/** Objects whose keys are data would otherwise fill the memory. */
const MOST_KEYS = 10_000;

const known = new WeakMap<StructTarget, Map<string, Key>>();

export function keyNamed(target: StructTarget, name: string): Key {
  const keys = known.get(target) ?? new Map<string, Key>();
  let key = keys.get(name);
  if (key) return key;

  const ranks = target.fields.map(({ names }) => nameRank(names, name));
  const best = ranks.reduce((least, rank) => Math.min(least, rank), Infinity);
  const field = best === Infinity ? -1 : ranks.indexOf(best);
  key = {
    name,
    written: wordsOf(`${JSON.stringify(name)}:`),
    field,
    rank: Math.min(best + 1, 255),
    isAmbiguous: field >= 0 && ranks.lastIndexOf(best) !== field,
    next: undefined,
  };
  if (keys.size === MOST_KEYS) keys.clear();
  known.set(target, keys.set(name, key));
  return key;
}
