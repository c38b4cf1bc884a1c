// What the two rules cost together, beside typescript-eslint's no-unnecessary-condition.
//   npm run bench:lint [-- folder or tsconfig …]
// With --reports, what they report there.
import { dirname, resolve } from 'node:path';
import { performance } from 'node:perf_hooks';
import { parseArgs } from 'node:util';
import { Linter } from 'eslint';
import ts from 'typescript';
import tseslint from 'typescript-eslint';
import rowsmith from 'rowsmith/eslint-plugin';

const ROUNDS = 3;
const DEFAULT_FOLDERS = ['packages', 'node_modules/effect/src/internal'];

const OURS = { ...rowsmith.configs.recommended.rules, 'rowsmith/valid-encoder': 'off' };
const THEIRS = { '@typescript-eslint/no-unnecessary-condition': 'error' };

const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  allowImportingTsExtensions: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: ['rowsmith-source'],
  types: ['node'],
};

/** Wraps a plugin so that the time spent in its rules is added to `clock`. */
function timed(plugin, clock) {
  const measured =
    (action) =>
    (...parameters) => {
      const start = performance.now();
      const result = action(...parameters);
      clock.milliseconds += performance.now() - start;
      return result;
    };
  const mapValues = (object, change) =>
    Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));
  const create = (rule) => (context) => mapValues(measured(rule.create)(context), measured);
  return { rules: mapValues(plugin.rules, (rule) => ({ ...rule, create: create(rule) })) };
}

function projectAt(path) {
  if (path.endsWith('.json')) {
    return { folder: dirname(path), ...ts.getParsedCommandLineOfConfigFile(path, {}, ts.sys) };
  }
  const fileNames = ts.sys.readDirectory(path, ['.ts'], ['**/*.d.ts']);
  return { folder: path, fileNames, options: COMPILER_OPTIONS };
}

/**
 * The compiler works a type out when it is first asked, and bills whichever rule asked. So each
 * measurement has a program of its own: fresh, or with its files type-checked beforehand.
 */
function measure(target, rules, isChecked) {
  const { folder, fileNames, options } = projectAt(target);
  const program = ts.createProgram(fileNames, options);
  const files = fileNames
    .filter((path) => /(?<!\.d)\.tsx?$/.test(path))
    .map((path) => program.getSourceFile(path));
  if (files.length === 0) throw new Error(`${target} has no TypeScript sources`);
  program.getTypeChecker();
  if (isChecked) files.forEach((file) => program.getSemanticDiagnostics(file));

  const clock = { milliseconds: 0 };
  const config = {
    files: ['**/*.ts', '**/*.tsx'],
    plugins: {
      rowsmith: timed(rowsmith, clock),
      '@typescript-eslint': timed(tseslint.plugin, clock),
    },
    languageOptions: { parser: tseslint.parser, parserOptions: { programs: [program] } },
    linterOptions: { noInlineConfig: true },
    rules,
  };
  const linter = new Linter({ cwd: folder });
  const reports = files.flatMap(({ text, fileName }) =>
    linter
      .verify(text, config, fileName)
      .filter(({ ruleId }) => ruleId in rules)
      .map(({ line, ruleId, message }) => `${fileName}:${line} ${ruleId} ${message}`),
  );
  if (clock.milliseconds === 0) throw new Error(`no rule ran in ${folder}`);
  return { milliseconds: clock.milliseconds, fileCount: files.length, reports };
}

const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

function compare(folder, isChecked) {
  const rounds = Array.from({ length: ROUNDS }, () =>
    [OURS, THEIRS].map((rules) => measure(resolve(folder), rules, isChecked).milliseconds),
  );
  const [ours, theirs] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  return {
    folder,
    types: isChecked ? 'already checked' : 'fresh',
    'rowsmith, ms': Math.round(ours),
    'no-unnecessary-condition, ms': Math.round(theirs),
    ratio: Number((ours / theirs).toFixed(2)),
  };
}

const { values, positionals } = parseArgs({
  options: { reports: { type: 'boolean' } },
  allowPositionals: true,
});
const folders = positionals.length > 0 ? positionals : DEFAULT_FOLDERS;
if (values.reports) {
  for (const folder of folders) {
    const { fileCount, reports } = measure(resolve(folder), OURS, false);
    console.log(
      [...reports, `${folder}: ${reports.length} reports in ${fileCount} files`].join('\n'),
    );
  }
} else {
  console.table(folders.flatMap((folder) => [compare(folder, false), compare(folder, true)]));
}
