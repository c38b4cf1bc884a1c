import { emptyInput } from '../entries/empty-input.js';
import { survivors } from '../entries/safeguards.js';
import { originOf } from '../taint/origin.js';
import { startTrace, withoutCallers } from '../taint/trace.js';
import { NULL } from '../types/nullish.js';
import { isTypeParameter, membersOf, promisedType } from '../types/shapes.js';
import { entryRule } from './entry-rule.js';

export const noInteropLookup = entryRule({
  description: 'Disallow putting a value from an unchecked map or record in a Some',
  options: ['optionTypes', 'boundaries'],
  messages: {
    unchecked:
      'This can make a Some that holds null: the value has type `{{type}}`, but it was looked up ' +
      'in data from {{boundary}} on line {{line}}, which nothing has checked.',
  },
  judge(analysis, entry, { boundaries = [] }) {
    // The trace looks through a promise, but a Some of the promise itself holds no null.
    if (membersOf(entry.type).every((member) => promisedType(analysis, member))) return undefined;
    const surviving = survivors(analysis, entry);
    // What the type admits is for no-some-null to report.
    if (!(surviving & NULL) || emptyInput(analysis, entry) & surviving) return undefined;
    const file = entry.step.getSourceFile();
    const trace = startTrace(analysis, file, boundaries);
    const boundary = originOf(
      isTypeParameter(entry.type) ? withoutCallers(trace, entry.step) : trace,
      entry,
    );
    if (!boundary) return undefined;
    const { line } = file.getLineAndCharacterOfPosition(boundary.position);
    const type = analysis.checker.typeToString(entry.type);
    return {
      messageId: 'unchecked',
      data: { type, boundary: boundary.description, line: String(line + 1) },
    };
  },
});
