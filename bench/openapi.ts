// Tries every object type of GitHub's API, applies the remedies that the errors print, and compiles.
import { spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { BuildError, generate, type Problem } from 'rowsmith/codegen';
import ts from 'typescript';

const FOLDER = '.scratch/openapi';
const TYPES_PER_FILE = 50;

function objectSchemas(): string[] {
  const file = 'node_modules/@octokit/openapi-types/types.d.ts';
  const program = ts.createProgram([file], { strict: true, types: [] });
  const checker = program.getTypeChecker();
  const components = program
    .getSourceFile(file)
    ?.statements.find((node) => ts.isInterfaceDeclaration(node) && node.name.text === 'components');
  const schemas = components && checker.getTypeAtLocation(components).getProperty('schemas');
  const isObject = (type: ts.Type): boolean =>
    type.isUnionOrIntersection()
      ? type.types.every(isObject)
      : (type.flags & ts.TypeFlags.Object) !== 0;
  return (schemas ? checker.getTypeOfSymbol(schemas).getProperties() : [])
    .filter((property) => isObject(checker.getTypeOfSymbol(property).getNonNullableType()))
    .map(({ name }) => name);
}

/** Each type takes three lines, so that a problem's line says which it is for. */
function attempt(names: readonly string[], lines: readonly Set<string>[]): Problem[][] {
  for (let first = 0; first < names.length; first += TYPES_PER_FILE) {
    const types = names.slice(first, first + TYPES_PER_FILE).map((name, offset) => {
      const at = first + offset;
      return `/** @encoder ${[...lines[at]].join(' ')} */\nexport type T${at} = components['schemas']['${name}'];`;
    });
    const source = [`import type { components } from '@octokit/openapi-types';`, ...types];
    writeFileSync(`${FOLDER}/from${first}.ts`, source.join('\n\n'));
  }

  const problems = names.map((): Problem[] => []);
  try {
    generate({ project: FOLDER });
  } catch (error) {
    if (!(error instanceof BuildError)) throw error;
    for (const problem of error.issues) {
      const first = Number(/from(\d+)/.exec(problem.file)?.[1]);
      problems[first + Math.floor(problem.line / 3) - 1].push(problem);
    }
  }
  return problems;
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
const compilerOptions = { strict: true, module: 'nodenext', types: [], noEmit: true };
writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify({ compilerOptions }));

const names = objectSchemas();
const lines = names.map(() => new Set<string>());
const refusals = attempt(names, lines);
const refused = refusals.filter(({ length }) => length > 0);
console.log(
  `${names.length} object types: ${names.length - refused.length} get an encoder as they are`,
);

const reasons = new Map<string, number>();
for (const problems of refused) {
  for (const reason of new Set(
    problems.map(({ message }) => message.replace(/^.*(?=is unknown|which|whose)/, '')),
  )) {
    reasons.set(reason, (reasons.get(reason) ?? 0) + 1);
  }
}
for (const [reason, count] of reasons) console.log(`  ${count} × … ${reason}`);

refusals.forEach((problems, at) => {
  for (const { remedy } of problems) lines[at].add(/^@json .*/m.exec(remedy)?.[0] ?? '');
});
const left = attempt(names, lines);
const mended = refused.length - left.filter(({ length }) => length > 0).length;
console.log(`${refused.length} are refused, and the printed @json lines mend ${mended} of them`);
for (const { message } of left.flat()) console.log(`  ${message}`);

const tsc = spawnSync(process.execPath, ['node_modules/typescript7/bin/tsc', '-p', FOLDER], {
  stdio: 'inherit',
});
console.log(tsc.status === 0 ? 'All of the encoders compile' : 'The encoders do not compile');
process.exitCode = tsc.status === 0 && mended === refused.length ? 0 : 1;
