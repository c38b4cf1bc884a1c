import { emptyInput } from '../entries/empty-input.js';
import { harmful, survivors } from '../entries/safeguards.js';
import { originOf } from '../taint/origin.js';
import { NULL } from '../types/nullish.js';
import { entryRule } from './entry-rule.js';

export const noInteropLookup = entryRule({
  description: 'Disallow putting an unchecked value from outside the program in a Some',
  options: ['optionTypes', 'boundaries'],
  messages: {
    unchecked:
      'This can make a Some that holds null: the value has type `{{type}}`, but it comes from ' +
      '{{origin}}, and nothing has checked it.',
  },
  judge(analysis, entry, { boundaries = [] }) {
    const surviving = survivors(analysis, entry);
    // What the type admits is for no-some-null to report.
    if (!(surviving & NULL) || emptyInput(analysis, entry) & surviving) return undefined;
    const boundary = originOf(analysis, entry, { empty: NULL, boundaries });
    if (!boundary || !harmful(analysis, entry, NULL)) return undefined;
    return {
      messageId: 'unchecked',
      data: { type: analysis.checker.typeToString(entry.type) },
      boundary,
    };
  },
});
