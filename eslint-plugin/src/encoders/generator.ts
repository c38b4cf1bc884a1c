import { createRequire } from 'node:module';
import type * as Codegen from '#codegen';

let checker: Codegen.FileChecker | null | undefined;

/**
 * The generator's checker, loaded on first use because it brings a compiler of its own. A rule
 * cannot await, hence `require`. It is `null` on a Node that cannot require an ES module.
 */
export function fileChecker(): Codegen.FileChecker | null {
  if (checker !== undefined) return checker;
  try {
    const { FileChecker } = createRequire(import.meta.url)('#codegen') as typeof Codegen;
    checker = new FileChecker();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_REQUIRE_ESM') throw error;
    process.emitWarning(
      'rowsmith/valid-encoder is off: it needs require() of ES modules, as in Node 20.19, or 22.12 and later.',
      'RowsmithWarning',
    );
    checker = null;
  }
  return checker;
}
