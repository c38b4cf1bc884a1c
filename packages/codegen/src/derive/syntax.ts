import { ts } from 'ts-morph';
import { locateOffset, problemAt, type Diagnostic } from '../problem.js';

/** The parser recovers from anything, and what it makes of a broken type is not what was meant. */
export function syntaxProblems(program: ts.Program, file: ts.SourceFile): Diagnostic[] {
  // Later errors are mostly echoes of the first.
  return program
    .getSyntacticDiagnostics(file)
    .slice(0, 1)
    .map(({ start, messageText }) => ({
      ...problemAt(locateOffset(file, start), {
        message: ts.flattenDiagnosticMessageText(messageText, ' '),
        remedy: 'Mend the syntax first.',
      }),
      isSyntax: true,
    }));
}
