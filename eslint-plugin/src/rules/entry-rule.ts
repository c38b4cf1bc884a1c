import type { Rule } from 'eslint';
import ts from 'typescript';
import { analysisOf, type Analysis } from '../analysis.js';
import type { Entry } from '../entries/entry.js';
import { entriesIn } from '../entries/find.js';
import { suggestionFor } from '../suggest/suggest.js';

export interface Options {
  readonly optionTypes?: readonly string[];
  readonly boundaries?: readonly string[];
}

export interface Finding {
  readonly messageId: string;
  readonly data: Record<string, string>;
}

interface Definition {
  readonly description: string;
  readonly messages: Record<string, string>;
  readonly options: readonly (keyof Options)[];
  judge(analysis: Analysis, entry: Entry, options: Options): Finding | undefined;
}

/** What typescript-eslint's parser adds to a file. */
interface ParserServices {
  readonly program?: ts.Program | null;
  readonly esTreeNodeToTSNodeMap?: { get(node: object): ts.Node };
}

const NAMES = {
  type: 'array',
  items: { type: 'string', minLength: 1 },
  uniqueItems: true,
} as const;

/** A rule that judges each step at which a value gets into a Some. */
export function entryRule(definition: Definition): Rule.RuleModule {
  const properties = Object.fromEntries(definition.options.map((name) => [name, NAMES]));
  return {
    meta: {
      type: 'problem',
      docs: { description: definition.description, recommended: true },
      hasSuggestions: true,
      schema: [{ type: 'object', properties, additionalProperties: false }],
      messages: {
        ...definition.messages,
        use: 'Use `{{remedy}}`, which gives None for null and undefined.',
        notStrict:
          'This rule cannot see null in types. Set `strictNullChecks` or `strict` in tsconfig.json.',
      },
    },
    create(context) {
      const { program, file } = typedFile(context);
      const options = (context.options.at(0) ?? {}) as Options;
      return {
        Program() {
          if (!seesNull(program)) {
            context.report({ loc: { line: 1, column: 0 }, messageId: 'notStrict' });
            return;
          }
          const analysis = analysisOf(program, options.optionTypes ?? []);
          const reported = new Set<ts.Node>();
          for (const entry of entriesIn(analysis, file)) {
            const finding = !reported.has(entry.step) && definition.judge(analysis, entry, options);
            if (!finding) continue;
            reported.add(entry.step);
            report(context, analysis, entry, finding);
          }
        },
      };
    },
  };
}

function typedFile(context: Rule.RuleContext): { program: ts.Program; file: ts.Node } {
  const { sourceCode } = context;
  const { program, esTreeNodeToTSNodeMap } = (sourceCode.parserServices ?? {}) as ParserServices;
  if (program && esTreeNodeToTSNodeMap)
    return { program, file: esTreeNodeToTSNodeMap.get(sourceCode.ast) };
  throw new Error(
    `${context.id} needs type information. Install typescript-eslint, and add to eslint.config.js:\n` +
      "  { files: ['**/*.ts'], languageOptions: { parser: tseslint.parser, parserOptions: { projectService: true } } }",
  );
}

/** Asks the checker, since the default of `strict` depends on the compiler's version. */
function seesNull(program: ts.Program): boolean {
  const checker = program.getTypeChecker();
  return !checker.isTypeAssignableTo(checker.getNullType(), checker.getStringType());
}

function report(
  context: Rule.RuleContext,
  analysis: Analysis,
  entry: Entry,
  finding: Finding,
): void {
  const { sourceCode } = context;
  const suggestion = suggestionFor(analysis, entry);
  context.report({
    ...finding,
    loc: {
      start: sourceCode.getLocFromIndex(startOf(entry)),
      end: sourceCode.getLocFromIndex(entry.step.end),
    },
    suggest: suggestion && [
      { messageId: 'use', data: { remedy: suggestion.remedy }, fix: () => suggestion.edits },
    ],
  });
}

/** In a chain of methods, the step starts at its own name and not where the chain does. */
function startOf({ step, callee }: Entry): number {
  if (!callee || !ts.isPropertyAccessExpression(callee)) return step.getStart();
  return /^[\w$.#]+$/.test(callee.getText()) ? step.getStart() : callee.name.getStart();
}
