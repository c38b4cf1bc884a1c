import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Linter } from 'eslint';
import ts from 'typescript';
import tseslint from 'typescript-eslint';
import rowsmith from 'rowsmith/eslint-plugin';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CASES = join(ROOT, 'fixtures/lint-cases');

const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  customConditions: ['rowsmith-source'],
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  types: [],
};

/** The two rules with their own defaults. */
export const DEFAULTS = {
  ...rowsmith.configs.recommended,
  rules: { 'rowsmith/no-some-null': 'error', 'rowsmith/no-interop-lookup': 'error' },
};

/** The libraries' declarations are parsed once, for all the programs of a test file. */
const parsed = new Map();

/** The TypeScript files of a folder, as text by path. */
export function filesIn(folder) {
  const paths = readdirSync(folder)
    .filter((name) => name.endsWith('.ts'))
    .map((name) => join(folder, name));
  return Object.fromEntries(paths.map((path) => [path, readFileSync(path, 'utf8')]));
}

/** A program of files that need not be on disk. */
export class Sources {
  constructor(files, compilerOptions = {}) {
    const options = { ...COMPILER_OPTIONS, ...compilerOptions };
    const host = ts.createCompilerHost(options, true);
    const fromDisk = host.getSourceFile;
    host.getSourceFile = (path, version) => {
      if (path in files) return ts.createSourceFile(path, files[path], version, true);
      if (!parsed.has(path)) parsed.set(path, fromDisk(path, version));
      return parsed.get(path);
    };
    this.files = files;
    this.program = ts.createProgram(Object.keys(files), options, host);
  }

  lint(path, { config = DEFAULTS, rules = {}, linter = new Linter({ cwd: ROOT }) } = {}) {
    const parserOptions = { programs: [this.program] };
    const typed = { languageOptions: { parser: tseslint.parser, parserOptions }, rules };
    const messages = linter.verify(this.files[path], [config, typed], path);
    const fatal = messages.find((message) => !message.ruleId);
    if (fatal) throw new Error(fatal.message);
    return messages;
  }

  compileErrors(path) {
    const file = this.program.getSourceFile(path);
    return [
      ...this.program.getSyntacticDiagnostics(file),
      ...this.program.getSemanticDiagnostics(file),
    ].map(({ start, messageText }) => {
      const { line } = file.getLineAndCharacterOfPosition(start);
      return `${file.text.split('\n')[line].trim()}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
    });
  }
}

/** Lints one piece of code, which may import the libraries and `./support/…`. */
export function lintText(text, settings = {}) {
  const path = join(CASES, 'snippet.ts');
  return new Sources({ [path]: text }, settings.compilerOptions).lint(path, settings);
}

export function applied(text, { fix }) {
  return text.slice(0, fix.range[0]) + fix.text + text.slice(fix.range[1]);
}

/** The lines marked `// expect: some-null` or `// expect: interop-lookup`. */
export function expectedLines(text, marks = 'expect') {
  return text.split('\n').flatMap((line, index) => {
    const rule = new RegExp(`// (?:${marks}): ([\\w-]+)`).exec(line)?.[1];
    return rule ? [`${index + 1} rowsmith/no-${rule}: ${line.trim()}`] : [];
  });
}

/** Reports in the form of `expectedLines`, so that a difference shows the code. */
export function reportedLines(text, messages) {
  const lines = text.split('\n');
  return messages.map(({ line, ruleId }) => `${line} ${ruleId}: ${lines[line - 1].trim()}`);
}
