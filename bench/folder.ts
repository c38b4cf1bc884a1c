import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** It is removed when the process ends. */
export function temporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'rowsmith-bench-'));
  process.on('exit', () => rmSync(folder, { recursive: true }));
  return folder;
}
