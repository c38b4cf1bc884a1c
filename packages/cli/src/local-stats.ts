import { statSync, type Stats } from 'node:fs';
import { parseLocation } from '#store';

/** Nothing, for a URL. The system's error for a long one would show its password and its query. */
export function localStats(path: string): Stats | undefined {
  return parseLocation(path).scheme ? undefined : statSync(path, { throwIfNoEntry: false });
}
