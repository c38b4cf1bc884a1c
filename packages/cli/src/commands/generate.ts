import type * as Codegen from '#codegen';
import { EXIT, UsageError, plural, parseOptions, print, printError } from '../command.js';
import type { Subcommand } from '../command.js';

export const command: Subcommand = {
  help: `Usage: rowsmith generate [files] [options]

Writes <file>.encoders.ts beside each file that has a type tagged /** @encoder */, and removes
those whose source no longer has one. Without files, it does so for the whole project.

Options:
  -p, --project <path>  The tsconfig, or its folder (default: the nearest; none is needed)
  --check               Change nothing; exit with 1 if a generated file is out of date
  -w, --watch           Generate again whenever a type changes
  --json                Print the result, or the problems, as JSON; with --watch, a line a run`,

  async run(args) {
    const { values, positionals: files } = parseOptions(args, {
      project: { type: 'string', short: 'p' },
      check: { type: 'boolean', default: false },
      watch: { type: 'boolean', short: 'w', default: false },
      json: { type: 'boolean', default: false },
    });
    const { project, check, json } = values;
    if (check && values.watch) throw new UsageError('--check and --watch exclude each other');
    const codegen = await import('#codegen');
    const onWarning = (warning: Codegen.Problem): void =>
      printError(codegen.formatProblem(warning, 'warning'));
    if (values.watch) {
      watch(codegen, { files, project, onWarning }, json);
      return EXIT.fine;
    }

    const outcome = outcomeOf(codegen, () =>
      codegen.generate({ files, project, check, onWarning }),
    );
    report(outcome, json ? 2 : undefined, check);
    const isStale = check && hasChanges(outcome);
    return outcome.problems.length > 0 || isStale ? EXIT.faulty : EXIT.fine;
  },
};

interface Outcome extends Codegen.GenerateResult {
  readonly problems: Codegen.Problem[];
  readonly explanation?: string;
}

function watch(codegen: typeof Codegen, options: Codegen.GenerateOptions, json: boolean): void {
  // What the last run complained of: a run that changes nothing and has no news stays quiet.
  let complaint: string | undefined;
  codegen.watch(options, (run) => {
    const previous = complaint;
    try {
      const outcome = outcomeOf(codegen, run);
      complaint = outcome.explanation ?? '';
      if (complaint !== previous || hasChanges(outcome))
        report(outcome, json ? 0 : undefined, false);
    } catch (error) {
      // A tsconfig may be broken, or a file gone, for just a moment.
      complaint = `rowsmith: ${(error as Error).message}`;
      if (complaint !== previous) printError(complaint);
    }
    if (previous === undefined) printError('Watching for changes.');
  });
}

function outcomeOf(
  { BuildError, displayPath }: typeof Codegen,
  run: () => Codegen.GenerateResult,
): Outcome {
  try {
    const { written, removed, unchanged } = run();
    return {
      written: written.map(displayPath),
      removed: removed.map(displayPath),
      unchanged: unchanged.map(displayPath),
      problems: [],
    };
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    const problems = error.issues.map((problem) => ({
      ...problem,
      file: displayPath(problem.file),
    }));
    const explanation = `${error.message}\n\n${plural(problems.length, 'error')}. Nothing was written.`;
    return { written: [], removed: [], unchanged: [], problems, explanation };
  }
}

function hasChanges({ written, removed }: Outcome): boolean {
  return written.length + removed.length > 0;
}

function report(outcome: Outcome, jsonIndent: number | undefined, isCheck: boolean): void {
  const { explanation, ...data } = outcome;
  const { written, removed, unchanged } = data;
  if (jsonIndent !== undefined) {
    print(JSON.stringify(data, null, jsonIndent));
  } else if (explanation !== undefined) {
    printError(explanation);
  } else if (!hasChanges(outcome)) {
    const none = 'No type is tagged /** @encoder */, so there is nothing to generate.';
    print(
      unchanged.length === 0 ? none : `${plural(unchanged.length, 'generated file')} up to date.`,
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
