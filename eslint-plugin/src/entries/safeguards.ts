import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { ruledOutBy } from '../flow/conditions.js';
import { feedOf, isPipeStage } from '../flow/filters.js';
import { implementationOf, isImplementation, type Implementation } from '../flow/functions.js';
import { ruledOutAt } from '../flow/guards.js';
import { indexed, scopeOf, spell } from '../flow/reference.js';
import { declarationOf, fullyCalled, nameOf, resolved } from '../flow/syntax.js';
import { BOTH, NEITHER, UNDEFINED, unionOf, type Nullish } from '../types/nullish.js';
import { callSignaturesOf } from '../types/signatures.js';
import { emptyInput } from './empty-input.js';
import type { Entry } from './entry.js';
import { entriesIn } from './find.js';
import { isDirect, isSafeConstructor } from './inlets.js';

/** The empty values that would survive this step, if they were sent in. */
export function survivors(analysis: Analysis, entry: Entry): Nullish {
  const { callee, inlet, step } = entry;
  if (inlet.dropped === BOTH) return NEITHER;
  const dropped =
    inlet.dropped |
    removedNext(analysis, fullyCalled(step)) |
    byTestOfKey(analysis, entry) |
    (callee ? byPredicates(analysis, entry) | byImplementation(analysis, entry, callee) : NEITHER);
  return BOTH & ~dropped;
}

/** `fromPredicate((x) => !!x)` lets no null in, though its type may not say so. */
function byPredicates(analysis: Analysis, { step, input, inlet }: Entry): Nullish {
  if (inlet.path.at(0)?.kind === 'result') return NEITHER;
  const isPredicate = (node: ts.Expression): boolean =>
    node !== input && callSignaturesOf(analysis.checker.getTypeAtLocation(node)).length > 0;
  return unionOf(
    callsBehind(analysis, step).flatMap((call) => call.arguments.filter(isPredicate)),
    (predicate) => ruledOutBy(analysis, predicate),
  );
}

/** `lookup(map, key)` finds no null where the code has just tested `map[key]` or `map.get(key)`. */
function byTestOfKey(analysis: Analysis, { step, input, inlet: { path } }: Entry): Nullish {
  const map = path.length === 1 && path[0].kind === 'entry' ? (input ?? feedOf(step)) : undefined;
  const holder = map && spell(analysis, map);
  if (!map || holder === undefined) return NEITHER;
  const scope = scopeOf(analysis, map);
  const reads = callsBehind(analysis, step)
    .flatMap((call) => call.arguments.filter((argument) => argument !== map))
    .flatMap((key) => spell(analysis, key) ?? [])
    .flatMap((key) => [indexed(holder, key), `${holder}.get(${key})`]);
  return unionOf(reads, (spelling) => ruledOutAt(analysis, step, scope, { spelling, calls: 0 }));
}

/** The calls that a curried function has been through: in `f(a)(b)`, itself and `f(a)`. */
function callsBehind(analysis: Analysis, step: ts.Expression): ts.CallExpression[] {
  const calls: ts.CallExpression[] = [];
  let node = resolved(analysis, step);
  while (ts.isCallExpression(node) && !calls.includes(node)) {
    calls.push(node);
    node = resolved(analysis, node.expression);
  }
  return calls;
}

/** Library functions that drop more than their signatures admit. */
const UNDERSTATED = [
  { file: /purify-ts\/(esm\/)?List\.d\.ts$/, name: 'find', drops: BOTH },
  { file: /purify-ts\/(esm\/)?List\.d\.ts$/, name: 'at', drops: UNDEFINED },
];

/** Where the program has the function's code, that has the last word over its signature. */
function byImplementation(analysis: Analysis, entry: Entry, callee: ts.Expression): Nullish {
  const root = callsBehind(analysis, callee).at(-1)?.expression ?? callee;
  const { declaration: signature } = entry;
  const code =
    signature && isImplementation(signature) ? signature : implementationOf(analysis, root);
  // With no step of its own it passes an Option on, or else builds one behind a cast.
  if (code) return droppedIn(analysis, code) ?? (isDirect(entry.inlet) ? NEITHER : BOTH);
  const declaration = declarationOf(analysis, resolved(analysis, root));
  if (!declaration) return NEITHER;
  // A callback's type does not say what it does with its argument.
  if (ts.isParameter(declaration)) return BOTH;
  const name = ts.getNameOfDeclaration(declaration)?.getText();
  const { fileName } = declaration.getSourceFile();
  return (
    UNDERSTATED.find((known) => known.name === name && known.file.test(fileName))?.drops ?? NEITHER
  );
}

const droppedIn = remembered(NEITHER, (analysis, code: Implementation): Nullish | undefined => {
  const entries = entriesIn(analysis, code.body);
  if (entries.length === 0) return undefined;
  const leaks = (entry: Entry): Nullish =>
    emptyInput(analysis, entry, BOTH) & survivors(analysis, entry);
  return BOTH & ~unionOf(entries, leaks);
});

/** `head(xs)` and then at once `flatMap(fromNullable)`: no one sees the Some in between. */
function removedNext(analysis: Analysis, step: ts.Expression): Nullish {
  const next = nextCall(step);
  const last = next?.arguments.at(-1);
  if (!next || !last || last === step) return NEITHER;
  const name = nameOf(next.expression) ?? '';
  if (name === 'filter') return ruledOutBy(analysis, last);
  if (!/^(flatMap|chain|andThen)$/.test(name)) return NEITHER;
  const signatures = callSignaturesOf(analysis.checker.getTypeAtLocation(last));
  return signatures.some((signature) => isSafeConstructor(analysis, signature)) ? BOTH : NEITHER;
}

function nextCall(step: ts.Expression): ts.CallExpression | undefined {
  const { parent } = step;
  let next: ts.Node | undefined;
  if (ts.isPropertyAccessExpression(parent)) {
    const call = parent.parent;
    next = ts.isCallExpression(call) && parent.name.text === 'pipe' ? call.arguments.at(0) : call;
  } else if (ts.isCallExpression(parent)) {
    const position = parent.arguments.indexOf(step);
    next = isPipeStage(step) ? parent.arguments.at(position + 1) : parent;
  }
  return next && ts.isCallExpression(next) ? next : undefined;
}
