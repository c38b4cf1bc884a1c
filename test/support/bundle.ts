import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import manifest from '../../package.json' with { type: 'json' };
import { temporaryFolder } from './temporary.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** CommonJS packages, which an ES bundle cannot hold. */
const COMMON_JS = ['pg-copy-streams', 'proper-lockfile', 'signal-exit', 'undici'];

/**
 * Puts a module and the build that it imports in one file, and gives its path. For a program that
 * a test starts many times: Node loads one file much faster than hundreds.
 */
export function bundled(source) {
  const outfile = join(temporaryFolder(join(ROOT, '.scratch'), 'bundle-'), 'bundle.mjs');
  buildSync({
    stdin: { contents: source, resolveDir: ROOT },
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: [...COMMON_JS, ...Object.keys(manifest.peerDependencies)],
  });
  return outfile;
}
