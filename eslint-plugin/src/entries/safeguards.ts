import ts from 'typescript';
import { remembered, type Analysis } from '../analysis.js';
import { startSearch } from '../destination/search.js';
import { seenAfter } from '../destination/seen.js';
import { isSeenUnderName } from '../destination/uses.js';
import { ruledOutBy } from '../flow/conditions.js';
import { feedOf } from '../flow/filters.js';
import {
  callsBehind,
  implementationOf,
  isImplementation,
  type Implementation,
} from '../flow/functions.js';
import { against, ruledOutAt } from '../flow/guards.js';
import { enforces } from '../flow/reaching.js';
import { SUBJECT, asSubject, indexed, scopeOf, spell } from '../flow/reference.js';
import { declarationOf, resolved } from '../flow/syntax.js';
import { BOTH, NEITHER, UNDEFINED, eachOf, unionOf, type Nullish } from '../types/nullish.js';
import { isSafeInJava } from '../types/option-type.js';
import { callSignaturesOf } from '../types/signatures.js';
import { emptyInput } from './empty-input.js';
import type { Entry } from './entry.js';
import { entriesIn } from './find.js';
import { isDirect } from './inlets.js';

/** Those of the empty values that are sent in at this step that do harm: it throws, or they are seen. */
export function harmful(analysis: Analysis, entry: Entry, sent: Nullish): Nullish {
  const held = sent && sent & survivors(analysis, entry);
  const thrown = held && held & thrownOn(analysis, entry);
  return held === thrown ? held : thrown | seenAfter(analysis, entry, held);
}

/** The empty values for which the step throws, and makes no Some. */
export function thrownOn(analysis: Analysis, entry: Entry): Nullish {
  if (entry.option.refusesNull) return BOTH;
  const code = codeOf(analysis, entry);
  const parameter = code && parameterOf(code, entry);
  if (!parameter) return NEITHER;
  const subject = { spelling: SUBJECT, bindings: asSubject(parameter), calls: 0 };
  return eachOf(BOTH, (empty) => enforces(analysis, code, against(analysis, empty, subject)));
}

/** The empty values that would not become a None at this step, if they were sent in. */
export function survivors(analysis: Analysis, entry: Entry): Nullish {
  const { callee, inlet } = entry;
  if (inlet.dropped === BOTH) return NEITHER;
  const dropped =
    inlet.dropped |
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

/** Library functions that drop more than their signatures admit. */
const UNDERSTATED = [
  { file: /purify-ts\/(esm\/)?List\.d\.ts$/, name: 'find', drops: BOTH },
  { file: /purify-ts\/(esm\/)?List\.d\.ts$/, name: 'at', drops: UNDEFINED },
];

/** Where the program has the function's code, that has the last word over its signature. */
function byImplementation(analysis: Analysis, entry: Entry, callee: ts.Expression): Nullish {
  const code = codeOf(analysis, entry);
  if (code) return droppedIn(analysis, code, entry) & ~thrownOn(analysis, entry);
  const declaration = declarationOf(analysis, resolved(analysis, rootOf(analysis, callee)));
  if (!declaration) return NEITHER;
  // A callback's type does not say what it does with its argument.
  if (ts.isParameter(declaration) || isSafeInJava(entry.option, declaration)) return BOTH;
  const name = ts.getNameOfDeclaration(declaration)?.getText();
  const { fileName } = declaration.getSourceFile();
  return (
    UNDERSTATED.find((known) => known.name === name && known.file.test(fileName))?.drops ?? NEITHER
  );
}

/** The `f` of `f(a)(b)`. */
function rootOf(analysis: Analysis, callee: ts.Expression): ts.Expression {
  return callsBehind(analysis, callee).at(-1)?.expression ?? callee;
}

function codeOf(analysis: Analysis, { callee, declaration }: Entry): Implementation | undefined {
  if (declaration && isImplementation(declaration)) return declaration;
  return callee && implementationOf(analysis, rootOf(analysis, callee));
}

function parameterOf(code: Implementation, { inlet }: Entry): ts.ParameterDeclaration | undefined {
  return isDirect(inlet) ? code.parameters.at(Number(inlet.position)) : undefined;
}

function droppedIn(analysis: Analysis, code: Implementation, entry: Entry): Nullish {
  const leaked = leakedBy(analysis, code);
  if (leaked !== undefined) return BOTH & ~leaked;
  // With no step of its own it passes an Option on, calls a `fromNullable`, or builds behind a cast.
  const parameter = parameterOf(code, entry);
  return eachOf(
    BOTH,
    (empty) => !parameter || !isSeenUnderName(startSearch(analysis, empty), parameter, []),
  );
}

/** The empty values that get into a Some in the function, if it has any step that makes one. */
const leakedBy = remembered(BOTH, (analysis, code: Implementation): Nullish | undefined => {
  const entries = entriesIn(analysis, code.body);
  if (entries.length === 0) return undefined;
  return unionOf(entries, (entry) => harmful(analysis, entry, emptyInput(analysis, entry, BOTH)));
});
