// Times `rowsmith generate` against `tsc --noEmit`, on a project of three FHIR types.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { median } from './race.js';

const FOLDER = '.scratch/fhir';
const ROUNDS = 7;

function seconds(script: string, ...args: string[]): number {
  const start = performance.now();
  execFileSync(process.execPath, [script, ...args, '-p', FOLDER]);
  return (performance.now() - start) / 1000;
}

rmSync(FOLDER, { recursive: true, force: true });
mkdirSync(FOLDER, { recursive: true });
copyFileSync('examples/custom-encoders/fhir.ts', `${FOLDER}/fhir.ts`);
const compilerOptions = { strict: true, module: 'nodenext', types: [], skipLibCheck: true };
writeFileSync(`${FOLDER}/tsconfig.json`, JSON.stringify({ compilerOptions }));

const tsc = (): number => seconds('node_modules/typescript/bin/tsc', '--noEmit');
const rounds = Array.from({ length: ROUNDS }, () => {
  rmSync(`${FOLDER}/fhir.encoders.ts`, { force: true });
  return [tsc(), seconds('packages/cli/dist/bin.js', 'generate'), tsc()];
});
const [before, generate, after] = [0, 1, 2].map((at) => median(rounds.map((round) => round[at])));

console.log(`generate: ${generate.toFixed(2)} s`);
for (const [label, time] of Object.entries({ with: after, without: before })) {
  const ratio = (generate / time).toFixed(2);
  console.log(
    `tsc ${label} the generated file: ${time.toFixed(2)} s; generate takes ${ratio} of that`,
  );
}
