import type { GenerateResult, Problem } from '#codegen';
import { EXIT, count, parseOptions, print, printError } from '../command.js';
import type { Command, ExitStatus } from '../command.js';

export const generateCommand: Command = {
  summary: 'Write the encoders for the types tagged @encoder',
  help: `Usage: rowsmith generate [files] [options]

Writes <file>.encoders.ts beside each file that has a type tagged /** @encoder */, and removes
those whose source no longer has one. Without files, it does so for the whole project.

Options:
  -p, --project <path>  The tsconfig, or its folder (default: the nearest; none is needed)
  --check               Change nothing; exit with 1 if a generated file is out of date
  --json                Print the result, or the problems, as JSON`,

  async run(args) {
    const { values, positionals: files } = parseOptions(args, {
      project: { type: 'string', short: 'p' },
      check: { type: 'boolean', default: false },
      json: { type: 'boolean', default: false },
    });
    const { BuildError, displayPath, generate } = await import('#codegen');

    let outcome: Outcome = { written: [], removed: [], unchanged: [], problems: [] };
    let explanation = '';
    try {
      const { written, removed, unchanged } = generate({ ...values, files });
      outcome = {
        written: written.map(displayPath),
        removed: removed.map(displayPath),
        unchanged: unchanged.map(displayPath),
        problems: [],
      };
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      outcome.problems = error.issues.map((problem) => ({
        ...problem,
        file: displayPath(problem.file),
      }));
      explanation = `${error.message}\n\n${count(error.issues.length, 'error')}. Nothing was written.`;
    }

    if (values.json) print(JSON.stringify(outcome, null, 2));
    else if (explanation) printError(explanation);
    else describe(outcome, values.check);
    return statusOf(outcome, values.check);
  },
};

interface Outcome extends GenerateResult {
  problems: Problem[];
}

function statusOf({ written, removed, problems }: Outcome, isCheck: boolean): ExitStatus {
  const isStale = isCheck && written.length + removed.length > 0;
  return problems.length > 0 || isStale ? EXIT.faulty : EXIT.fine;
}

function describe({ written, removed, unchanged }: GenerateResult, isCheck: boolean): void {
  if (written.length + removed.length === 0) {
    const none = 'No type is tagged /** @encoder */, so there is nothing to generate.';
    print(
      unchanged.length === 0 ? none : `${count(unchanged.length, 'generated file')} up to date.`,
    );
  } else if (isCheck) {
    for (const file of written) printError(`${file} is out of date`);
    for (const file of removed) printError(`${file} is left over: its source has no @encoder`);
    printError('Run `npx rowsmith generate`.');
  } else {
    for (const file of written) print(`wrote ${file}`);
    for (const file of removed) print(`removed ${file}`);
  }
}
