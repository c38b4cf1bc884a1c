import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'vitest';

/** Files that other projects publish to test a format. They are not ours to include. */
const FOLDER = process.env.ROWSMITH_FORMAT_FILES ?? '../shared/formats';

/** The paths of one format's files. If they are not there, a skipped test says so. */
export function publicFiles(format, pattern) {
  const folder = join(FOLDER, format);
  if (existsSync(folder)) {
    return readdirSync(folder)
      .filter((name) => pattern.test(name))
      .map((name) => join(folder, name));
  }
  const reason = `the public ${format} files are not in ${folder}; see CONTRIBUTING.md`;
  if (process.env.ROWSMITH_NO_SKIPS) throw new Error(reason);
  process.stderr.write(`Skipped: ${reason}\n`);
  test.skip(reason, () => {});
  return [];
}
