import ts from 'typescript';
import type { Analysis } from '../analysis.js';
import { emptyInput } from '../entries/empty-input.js';
import type { Entry } from '../entries/entry.js';
import { survivors } from '../entries/safeguards.js';
import { describeNullish } from '../types/nullish.js';
import { eventualOption } from '../types/option-type.js';
import { isUntyped } from '../types/shapes.js';
import { entryRule } from './entry-rule.js';

export const noSomeNull = entryRule({
  description: 'Disallow putting a value that may be null or undefined in a Some',
  options: ['optionTypes'],
  messages: {
    nullable: 'This can make a Some that holds {{empty}}: the value has type `{{type}}`.',
    untyped: 'This can make a Some that holds {{empty}}: the value is `{{type}}`, and unchecked.',
  },
  judge(analysis, entry) {
    const sent = emptyInput(analysis, entry);
    const empty = sent && sent & survivors(analysis, entry);
    if (!empty || isOptionOfVoid(analysis, entry)) return undefined;
    return {
      messageId: isUntyped(entry.type) ? 'untyped' : 'nullable',
      data: { empty: describeNullish(empty), type: analysis.checker.typeToString(entry.type) },
    };
  },
});

/** An `Option<void>` says only whether something happened, and no one reads its value. */
function isOptionOfVoid(analysis: Analysis, { type, option, step }: Entry): boolean {
  const expected = analysis.checker.getContextualType(step);
  const payloads = [type, option.payload, expected && eventualOption(analysis, expected)?.payload];
  return payloads.some((payload) => payload && payload.flags & ts.TypeFlags.Void);
}
