import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { missingPeer, queryFailure } from '#errors';
import type { SparkSession } from './connect/index.js';
import type { Module } from './executor/serialize.js';

/** A module may import `rowsmith/dataset`, which names these. No executor loads them. */
const DRIVERS = [
  '@platformatic/kafka',
  '@duckdb/node-api',
  '@grpc/grpc-js',
  '@bufbuild/protobuf',
  'esbuild',
  'pg-native',
];

/** Inside the bundle, its import of the protobuf runtime would no longer wait until it is used. */
const MESSAGES = '*/rowsmith_connect_pb.js';

/** For the CommonJS packages in the bundle. */
const REQUIRE = `import { createRequire as rowsmithRequire } from 'node:module'; const require = rowsmithRequire(import.meta.url);`;

/** A path is relative to the working directory. */
export function modulePath(module: string | URL): string {
  return module instanceof URL || module.startsWith('file:')
    ? fileURLToPath(module)
    : resolve(module);
}

export async function importModule(path: string): Promise<Module> {
  return (await import(pathToFileURL(path).href)) as Module;
}

/** Sends the executors one program with these modules in it, and gives its name. */
export async function shipProgram(
  session: SparkSession,
  name: string,
  paths: readonly string[],
): Promise<string> {
  const { build } = await import('esbuild').catch(missingPeer('esbuild'));
  const main = fileURLToPath(new URL('executor/main.js', import.meta.url));
  const contents = [
    `import { serve } from ${JSON.stringify(main)};`,
    ...paths.map((path, at) => `import * as module${at} from ${JSON.stringify(path)};`),
    `serve([${paths.map((_, at) => `module${at}`).join(', ')}]);`,
  ].join('\n');
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: process.cwd() },
    bundle: true,
    platform: 'node',
    target: 'node20',
    format: 'esm',
    banner: { js: REQUIRE },
    external: [...DRIVERS, MESSAGES],
    keepNames: true,
    sourcemap: 'inline',
    sourcesContent: false,
    logLevel: 'silent',
    write: false,
  }).catch((cause: unknown) => {
    throw queryFailure('the modules cannot be bundled for Spark', (cause as Error).message, {
      cause,
    });
  });

  // Source maps must be on before a file is loaded, for its stacks to name the user's own lines.
  const starter = `process.setSourceMapsEnabled(true);\nawait import('./${name}-bundle.mjs');\n`;
  await session.addFile(`${name}-bundle.mjs`, outputFiles[0].contents);
  await session.addFile(`${name}.mjs`, Buffer.from(starter));
  return `${name}.mjs`;
}
