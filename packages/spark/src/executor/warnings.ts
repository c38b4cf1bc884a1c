// A function cannot be sent to an executor, so the warnings of a read come back from there as data.
import type { EncoderCore } from '#encoder';
import { RowsmithError, type Warning } from '#errors';
import { readParts, type Part, type ReadOptions } from '#files';

export function shippable(options: ReadOptions): ReadOptions {
  return { ...options, onWarning: undefined };
}

/** The options, changed to add each warning to the list. */
export function collecting(options: ReadOptions): [ReadOptions, Warning[]] {
  const warnings: Warning[] = [];
  return [{ ...options, onWarning: (warning) => warnings.push(warning) }, warnings];
}

/** Up to the part's first error, which is left to the read itself. */
export async function warningsIn(
  part: Part,
  core: EncoderCore<unknown>,
  given: ReadOptions,
): Promise<Warning[]> {
  const [options, warnings] = collecting(given);
  try {
    const batches = readParts([part], core, options);
    while (!(await batches.next()).done);
  } catch (error) {
    if (!(error instanceof RowsmithError)) throw error;
  }
  return warnings;
}
