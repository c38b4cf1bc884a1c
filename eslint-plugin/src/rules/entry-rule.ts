import { relative } from 'node:path';
import type { Rule } from 'eslint';
import ts from 'typescript';
import { analysisOf, type Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { entriesIn } from '../entries/find.js';
import { suggestionFor } from '../suggest/suggest.js';
import type { Boundary } from '../taint/value.js';
import { forget, lintedFile, typedFile, type TypedFile } from './linted-file.js';

export interface Options {
  readonly optionTypes?: readonly string[];
  readonly boundaries?: readonly string[];
  readonly untyped?: 'all' | 'boundary';
  readonly assertions?: boolean;
}

export interface Finding {
  readonly messageId: string;
  readonly data: Record<string, string>;
  /** Fills in the message's `origin`. */
  readonly boundary?: Boundary;
}

interface Definition {
  readonly description: string;
  readonly messages: Record<string, string>;
  readonly options: readonly (keyof Options)[];
  judge(analysis: Analysis, entry: Entry, options: Options): Finding | undefined;
}

const NAMES = {
  type: 'array',
  items: { type: 'string', minLength: 1 },
  uniqueItems: true,
} as const;

const SCHEMAS = {
  optionTypes: NAMES,
  boundaries: NAMES,
  untyped: { enum: ['all', 'boundary'] },
  assertions: { type: 'boolean' },
};

const ADVICE = {
  untypedFile:
    "rowsmith's rules need type information, and this file has none. In eslint.config.js, give it " +
    '`languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } }`.',
  notStrict:
    "rowsmith's rules cannot see null in types. Set `strictNullChecks` or `strict` in tsconfig.json.",
};

/** A rule that judges each step at which a value gets into a Some. */
export function entryRule(definition: Definition): Rule.RuleModule {
  const properties = Object.fromEntries(definition.options.map((name) => [name, SCHEMAS[name]]));
  return {
    meta: {
      type: 'problem',
      docs: { description: definition.description, recommended: true },
      hasSuggestions: true,
      schema: [{ type: 'object', properties, additionalProperties: false }],
      messages: {
        ...definition.messages,
        ...ADVICE,
        use: 'Use `{{remedy}}`, which gives None for null and undefined.',
      },
    },
    create(context) {
      const options = (context.options.at(0) ?? {}) as Options;
      const shared = lintedFile(context);
      if (options.boundaries) shared.boundaries = options.boundaries;
      return {
        Program() {
          forget(context);
          const typed = typedFile(context);
          if (typed && seesNull(typed.program)) {
            judgeFile(context, typed, definition, { ...options, boundaries: shared.boundaries });
          } else if (!shared.isAdvised) {
            shared.isAdvised = true;
            const messageId = typed ? 'notStrict' : 'untypedFile';
            context.report({ loc: { line: 1, column: 0 }, messageId });
          }
        },
      };
    },
  };
}

/** Asks the checker, since the default of `strict` depends on the compiler's version. */
function seesNull(program: ts.Program): boolean {
  const checker = program.getTypeChecker();
  return !checker.isTypeAssignableTo(checker.getNullType(), checker.getStringType());
}

function judgeFile(
  context: Rule.RuleContext,
  typed: TypedFile,
  definition: Definition,
  options: Options,
): void {
  const analysis = analysisOf(typed.program, options.optionTypes ?? []);
  const reported = new Set<ts.Node>();
  for (const entry of entriesIn(analysis, typed.file)) {
    const finding = !reported.has(entry.step) && definition.judge(analysis, entry, options);
    if (!finding) continue;
    reported.add(entry.step);
    report(context, typed, analysis, entry, finding);
  }
}

function report(
  context: Rule.RuleContext,
  { file, indexOf }: TypedFile,
  analysis: Analysis,
  entry: Entry,
  { messageId, data, boundary }: Finding,
): void {
  const locate = (position: number): { line: number; column: number } =>
    context.sourceCode.getLocFromIndex(indexOf(position));
  const placeOf = (node: ts.Node): string => {
    const home = node.getSourceFile();
    if (home === file) return `on line ${locate(node.end).line}`;
    const { line } = home.getLineAndCharacterOfPosition(node.end);
    return `at ${relative(context.cwd, home.fileName)}:${line + 1}`;
  };
  const suggestion = suggestionFor(analysis, entry);
  context.report({
    messageId,
    data: {
      ...data,
      ...(boundary && { origin: `${boundary.description} ${placeOf(boundary.node)}` }),
    },
    loc: { start: locate(startOf(entry)), end: locate(entry.step.end) },
    suggest: suggestion && [
      {
        messageId: 'use',
        data: { remedy: suggestion.remedy },
        fix: () =>
          suggestion.edits.map(({ range: [start, end], text }) => ({
            range: [indexOf(start), indexOf(end)],
            text,
          })),
      },
    ],
  });
}

/** In a chain of methods, the step starts at its own name and not where the chain does. */
function startOf({ step, callee }: Entry): number {
  if (!callee || !ts.isPropertyAccessExpression(callee)) return step.getStart();
  return /^[\w$.#]+$/.test(callee.getText()) ? step.getStart() : callee.name.getStart();
}
