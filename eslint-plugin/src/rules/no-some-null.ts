import ts from 'typescript';
import { firstOf, type Analysis } from '../analysis.js';
import { emptyInput } from '../entries/empty-input.js';
import type { Entry } from '../entries/entry.js';
import { isDirect } from '../entries/inlets.js';
import { harmful } from '../entries/safeguards.js';
import { bare, contains } from '../flow/syntax.js';
import { originOf } from '../taint/origin.js';
import { NULL, UNDEFINED, describeNullish, type Nullish } from '../types/nullish.js';
import { isUntyped } from '../types/shapes.js';
import { entryRule, type Finding, type Options } from './entry-rule.js';

export const noSomeNull = entryRule({
  description: 'Disallow putting a value that may be null or undefined in a Some',
  options: ['optionTypes', 'untyped', 'assertions'],
  messages: {
    nullable: 'This can make a Some that holds {{empty}}: the value has type `{{type}}`.',
    untyped: 'This can make a Some that holds {{empty}}: the value is `{{type}}`, and unchecked.',
    boundary:
      'This can make a Some that holds {{empty}}: the value is `{{type}}` from {{origin}}, ' +
      'and nothing has checked it.',
    asserted: 'This can make a Some that holds {{empty}}: only {{origin}} says that it cannot.',
  },
  judge(analysis, entry, options) {
    if (isOptionOfVoid(entry) || makesNone(entry)) return undefined;
    const sent = emptyInput(analysis, entry);
    if (sent) return byType(analysis, entry, harmful(analysis, entry, sent), options);
    return options.assertions ? byAssertion(analysis, entry, options) : undefined;
  },
});

function byType(
  analysis: Analysis,
  entry: Entry,
  held: Nullish,
  { untyped = 'all', boundaries = [] }: Options,
): Finding | undefined {
  if (!held) return undefined;
  const type = knownType(analysis, entry);
  const data = { empty: describeNullish(held), type };
  if (type !== 'any' && type !== 'unknown') return { messageId: 'nullable', data };
  if (untyped === 'all') return { messageId: 'untyped', data };
  return firstOf([NULL, UNDEFINED], (empty) => {
    const boundary = held & empty ? originOf(analysis, entry, { empty, boundaries }) : undefined;
    return (
      boundary && {
        messageId: 'boundary',
        data: { ...data, empty: describeNullish(empty) },
        boundary,
      }
    );
  });
}

function byAssertion(
  analysis: Analysis,
  entry: Entry,
  { boundaries = [] }: Options,
): Finding | undefined {
  return firstOf([NULL, UNDEFINED], (empty) => {
    const boundary = originOf(analysis, entry, { empty, boundaries, assertions: true });
    if (!boundary || !harmful(analysis, entry, empty)) return undefined;
    // A value from outside is for no-interop-lookup to report.
    if (harmful(analysis, entry, NULL) && originOf(analysis, entry, { empty: NULL, boundaries }))
      return undefined;
    return { messageId: 'asserted', data: { empty: describeNullish(empty) }, boundary };
  });
}

/** The name of what is known of the value. A cast to `any` hides nothing. */
function knownType({ checker }: Analysis, { input, inlet, type }: Entry): string {
  const isCast = input && isDirect(inlet) && isUntyped(type);
  const name = checker.typeToString(isCast ? checker.getTypeAtLocation(bare(input)) : type);
  // `value !== undefined` narrows an `unknown` to `{} | null`, which says no more.
  return /^{} \| (null|undefined)$/.test(name) ? 'unknown' : name;
}

/** Inside the Option's own class, `new Optional(null, false)` is how a None is made. */
function makesNone({ step, option }: Entry): boolean {
  const owner = option.symbol?.valueDeclaration;
  return ts.isNewExpression(step) && !!owner && contains(owner, step);
}

/** An `Option<void>` says only whether something happened, and no one reads its value. */
function isOptionOfVoid({ type, option }: Entry): boolean {
  return ((type.flags | option.payload.flags) & ts.TypeFlags.Void) !== 0;
}
