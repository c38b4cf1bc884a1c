import type { Warning } from '#errors';
import { platform } from '#platform';
import type { ReadOptions } from './options.js';

/** Passes on the first warning of each file and code, since a read may open a file twice. */
export function warnerOf({
  onWarning = emitWarning,
}: Pick<ReadOptions, 'onWarning'>): (warning: Warning) => void {
  const told = new Set<string>();
  return (warning) => {
    const key = `${warning.code} ${warning.file ?? ''}`;
    if (told.has(key)) return;
    told.add(key);
    onWarning(warning);
  };
}

function emitWarning({ code, message, file }: Warning): void {
  platform.warn(file === undefined ? message : `${file}: ${message}`, code);
}
