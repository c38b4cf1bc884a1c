import { existsSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import { isHidden } from '#files';
import { mayMatch, parseLocation, segmentsOf } from '#store';
import type { Pipeline } from './pipeline.js';

/** A job must not take what it writes for events, nor its checkpoint for output. */
export function checkNoOverlap({ source, sink, checkpoint }: Pipeline): void {
  const places = Object.entries({ source: source.path, output: sink.path, checkpoint });
  for (const [outerName, outer] of places) {
    for (const [innerName, inner] of places) {
      if (innerName === outerName || outer === undefined || inner === undefined) continue;
      if (isVisibleFrom(inner, outer) || isVisibleFrom(withoutLinks(inner), withoutLinks(outer))) {
        throw new TypeError(`a stream's ${innerName} cannot lie in its ${outerName}, ${outer}`);
      }
    }
  }
}

/** Whether a reader of `outer`, which may be a glob, could come upon the files of `inner`. */
function isVisibleFrom(inner: string, outer: string): boolean {
  const hostOf = (path: string): string => parseLocation(path).authority;
  const [above, below] = [outer, inner].map(segmentsOf);
  const matches = (name: string, at: number): boolean =>
    at < below.length && (name === below[at] || mayMatch(name, below[at]));
  const isOutOfSight = below.some((name, at) => name !== above[at] && isHidden(name));
  return hostOf(inner) === hostOf(outer) && above.every(matches) && !isOutOfSight;
}

/** The end of the path may be a glob, or be still to come. */
function withoutLinks(path: string): string {
  if (!isAbsolute(path) || dirname(path) === path) return path;
  const real = existsSync(path)
    ? realpathSync(path)
    : join(withoutLinks(dirname(path)), basename(path));
  return real.replaceAll(sep, '/');
}
