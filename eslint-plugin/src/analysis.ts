import type ts from 'typescript';

/** What every question about a program is asked of. Its answers are remembered with it. */
export interface Analysis {
  readonly program: ts.Program;
  readonly checker: ts.TypeChecker;
  /** Names of the project's own Option types, from the rule's options. */
  readonly optionTypes: readonly string[];
}

const analyses = new WeakMap<ts.Program, Map<string, Analysis>>();

/** Both rules get the same analysis, so the second reuses the work of the first. */
export function analysisOf(program: ts.Program, optionTypes: readonly string[]): Analysis {
  const known = analyses.get(program) ?? new Map<string, Analysis>();
  const key = optionTypes.join();
  const analysis = known.get(key) ?? { program, checker: program.getTypeChecker(), optionTypes };
  analyses.set(program, known.set(key, analysis));
  return analysis;
}

/** Remembers each answer. A question that leads back to itself gets `whileAsking`. */
export function remembered<Key, Answer>(
  whileAsking: NoInfer<Answer>,
  ask: (analysis: Analysis, key: Key) => Answer,
): (analysis: Analysis, key: Key) => Answer {
  const answers = new WeakMap<Analysis, Map<Key, Answer>>();
  return (analysis, key) => {
    let known = answers.get(analysis);
    if (!known) answers.set(analysis, (known = new Map<Key, Answer>()));
    const found = known.get(key);
    if (found !== undefined || known.has(key)) return found as Answer;
    known.set(key, whileAsking);
    const answer = ask(analysis, key);
    known.set(key, answer);
    return answer;
  };
}

/** The first answer that `ask` has for any of `items`. */
export function firstOf<Item, Answer>(
  items: Iterable<Item>,
  ask: (item: Item) => Answer | undefined,
): Answer | undefined {
  for (const item of items) {
    const answer = ask(item);
    if (answer !== undefined) return answer;
  }
  return undefined;
}
