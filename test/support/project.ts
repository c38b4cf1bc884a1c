import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { formatSchema } from 'rowsmith';
import { BuildError, generate } from 'rowsmith/codegen';
import { runCli } from './cli.js';
import { compileInProcess } from './compile.js';
import { thrown } from './errors.js';
import { temporaryFolder } from './temporary.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'packages/cli/dist/bin.js');

export const COMPILERS = ['typescript5', 'typescript', 'typescript7'];

export const STRICTEST = {
  strict: true,
  exactOptionalPropertyTypes: true,
  noUncheckedIndexedAccess: true,
  noPropertyAccessFromIndexSignature: true,
  noImplicitOverride: true,
  noImplicitReturns: true,
  noUnusedLocals: true,
  noUnusedParameters: true,
  verbatimModuleSyntax: true,
  declaration: true,
  skipLibCheck: false,
};

export function run(command, args, cwd, input) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, input, encoding: 'utf8' });
  return { status, stdout, stderr };
}

export function tsconfig(compilerOptions = {}, rest = {}) {
  const defaults = {
    strict: true,
    module: 'nodenext',
    target: 'es2022',
    lib: ['es2022'],
    types: [],
  };
  return JSON.stringify({ compilerOptions: { ...defaults, ...compilerOptions }, ...rest });
}

/** A throwaway project. By default it is inside the package, so that it can import `rowsmith`. */
export class Project {
  constructor(files, parent = join(ROOT, '.scratch')) {
    this.folder = temporaryFolder(parent, 'project-');
    this.write({ 'tsconfig.json': tsconfig(), ...files });
  }

  path(name) {
    return join(this.folder, name);
  }

  /** A file whose text is `undefined` is removed. */
  write(files) {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      if (text === undefined) rmSync(this.path(name), { force: true });
      else writeFileSync(this.path(name), text);
    }
  }

  read(name) {
    return existsSync(this.path(name)) ? readFileSync(this.path(name), 'utf8') : undefined;
  }

  generate(options = {}) {
    return generate({ project: this.folder, ...options });
  }

  problems() {
    return thrown(BuildError, () => this.generate()).issues;
  }

  /** Generates, and imports what was generated. */
  async encoders(name = 'model') {
    this.generate();
    return this.import(`${name}.encoders`);
  }

  import(name) {
    return import(/* @vite-ignore */ this.path(`${name}.ts`));
  }

  cli(...args) {
    return runCli(args, this.folder);
  }

  /** Runs the command in a process of its own. */
  pipe(input, ...args) {
    return run(process.execPath, [CLI, ...args], this.folder, input);
  }

  /** What the compiler prints, which is nothing if the project compiles. */
  compile(compiler = 'typescript7', ...args) {
    // The compiler's own lib files are not ours to check.
    const flags = ['--noEmit', '--skipDefaultLibCheck', '--pretty', 'false', ...args];
    if (compiler !== 'typescript7') return compileInProcess(compiler, this.folder, flags);
    const tsc = join(ROOT, 'node_modules', compiler, 'bin/tsc');
    const { status, stdout, stderr } = run(
      process.execPath,
      [tsc, '-p', '.', ...flags],
      this.folder,
    );
    return stdout + stderr || (status === 0 ? '' : `exit status ${status}`);
  }
}

/** A source file in which all of rowsmith's types are at hand. */
export function model(source) {
  const ours = 'Decimal Float Int IsoDate IsoDateTime IsoInstant Option SafeInt SmallInt TinyInt';
  const used = ours.split(' ').filter((name) => new RegExp(`\\b${name}\\b`).test(source));
  return `import type { ${used.join(', ')} } from 'rowsmith';\n${source}`;
}

export function ddlOf(encoder) {
  return formatSchema(encoder.schema, 'ddl');
}
