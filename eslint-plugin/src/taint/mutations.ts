import ts from 'typescript';
import { remembered } from '../analysis.js';
import { assignmentTo, mentionsOf } from '../flow/mentions.js';
import { isAccess, keyOf } from '../flow/syntax.js';
import { ENTRY, ITEM, startsWith, type Step } from '../types/path.js';
import { valueOf } from './expressions.js';
import type { Trace } from './trace.js';
import { anyOf, type Value } from './value.js';

/** A value that is put at `path` in a collection. */
interface Store {
  readonly path: readonly Step[];
  readonly value: ts.Expression;
}

const WRITERS = new Map<string | undefined, Step>([
  ['set', ENTRY],
  ['push', ITEM],
  ['unshift', ITEM],
  ['add', ITEM],
]);

/** What the file puts into a collection: `copy[key] = value`, `copy.set(key, value)`. */
export function storedIn(trace: Trace, collection: ts.Declaration): Value {
  return (route) => {
    if (route.length === 0) return undefined;
    const stores = storesOf(trace.analysis, collection).filter(({ path }) =>
      startsWith(route, path),
    );
    return anyOf(
      stores.map(
        ({ path, value }) =>
          () =>
            valueOf(trace, value)(route.slice(path.length)),
      ),
    )(route);
  };
}

const storesOf = remembered([], (analysis, collection: ts.Declaration): readonly Store[] =>
  mentionsOf(analysis, collection, (mention) => storeInto(mention) !== undefined).flatMap(
    (mention) => storeInto(mention) ?? [],
  ),
);

function storeInto(collection: ts.Node): Store | undefined {
  const use = collection.parent;
  if (ts.isCallExpression(use) && use.arguments.length > 1 && use.arguments[0] === collection) {
    const isMerge = use.expression.getText() === 'Object.assign';
    return isMerge ? { path: [], value: use.arguments[use.arguments.length - 1] } : undefined;
  }
  if (!isAccess(use) || use.expression !== collection) return undefined;
  const assignment = assignmentTo(use);
  if (assignment) {
    // Under a key that is written out, only a read of that key would be in doubt.
    return keyOf(use) === undefined ? { path: [ENTRY], value: assignment.right } : undefined;
  }
  const step = WRITERS.get(keyOf(use));
  const value = ts.isCallExpression(use.parent) ? use.parent.arguments.at(-1) : undefined;
  return step && value ? { path: [step], value } : undefined;
}
