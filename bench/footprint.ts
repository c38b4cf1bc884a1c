import { execFileSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { median } from './race.js';

/** The minified, gzipped size of a browser bundle of a module's exports. */
export async function bundleBytes(module: string): Promise<number> {
  const { outputFiles } = await build({
    stdin: { contents: `export * from '${module}';`, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  return gzipSync(outputFiles[0].contents, { level: 9 }).length;
}

/** The milliseconds that a fresh process takes to import each of these. */
export function importMillis(names: readonly string[]): number[] {
  const once = (name: string): number => {
    const script = `const start = performance.now(); await import('${name}'); console.log(performance.now() - start)`;
    return Number(execFileSync(process.execPath, ['--input-type=module', '-e', script]));
  };
  const rounds = Array.from({ length: 11 }, () => names.map(once));
  return names.map((_, at) => median(rounds.map((round) => round[at])));
}
