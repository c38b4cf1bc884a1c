import { dirname, resolve } from 'node:path';
import type { Rule } from 'eslint';
import type ts from 'typescript';
import type { Finding } from '#codegen';
import { fileChecker } from '../encoders/generator.js';
import { ENCODER_TAG, hasOutput, maySelect, selectorsAbove } from '../encoders/signs.js';
import { usersOf } from '../encoders/users.js';

interface Options {
  readonly project?: string;
  readonly warnings?: boolean;
}

export const validEncoder: Rule.RuleModule = {
  meta: {
    type: 'problem',
    docs: {
      description: 'Require encoders to build, and their generated files to be up to date',
      recommended: true,
    },
    hasSuggestions: true,
    schema: [
      {
        type: 'object',
        properties: { project: { type: 'string', minLength: 1 }, warnings: { type: 'boolean' } },
        additionalProperties: false,
      },
    ],
    messages: {
      problem: '{{message}} {{remedy}}',
      warning: '{{message}} {{remedy}}',
      stale: '{{message}} {{remedy}}',
      fix: '{{title}}',
    },
  },
  create(context) {
    // `generate` reads neither other languages nor the blocks that a processor cuts out of them.
    const isSource =
      /\.(tsx|[cm]?ts)$/.test(context.filename) && context.filename === context.physicalFilename;
    return isSource
      ? { Program: () => findingsOf(context).forEach((one) => report(context, one)) }
      : {};
  },
};

function findingsOf({ cwd, filename, options, sourceCode }: Rule.RuleContext): Finding[] {
  const { project, warnings = false } = (options.at(0) ?? {}) as Options;
  const [file, { text }] = [resolve(cwd, filename), sourceCode];
  const selectors = [
    ...selectorsAbove(dirname(file)),
    ...(project === undefined ? [] : selectorsAbove(resolve(cwd, project))),
  ];
  const { program } = (sourceCode.parserServices ?? {}) as { program?: ts.Program | null };
  const typed = program?.getSourceFile(file);
  const users = program && typed ? usersOf(program, typed, selectors) : [];

  const isConcerned =
    users.length > 0 ||
    (text.includes('@encoder') &&
      sourceCode.getAllComments().some(({ value }) => ENCODER_TAG.test(value))) ||
    maySelect(selectors, file, text) ||
    hasOutput(file);
  if (!isConcerned) return [];
  return fileChecker()?.check({ file, text, cwd, project, users, withWarnings: warnings }) ?? [];
}

function report(
  context: Rule.RuleContext,
  { kind, start, end, message, remedy, fixes }: Finding,
): void {
  const { sourceCode } = context;
  context.report({
    loc: { start: sourceCode.getLocFromIndex(start), end: sourceCode.getLocFromIndex(end) },
    messageId: kind,
    data: { message, remedy },
    suggest: fixes.map(({ title, edits }) => ({
      messageId: 'fix',
      data: { title },
      fix: () => edits.map((edit) => ({ range: [edit.start, edit.end], text: edit.text })),
    })),
  });
}
