// The layer as a bundler sees it for a browser, by the conditions of `#store`.
import { parseLocation } from './location.js';
import { locateHttp } from './remote/http.js';
import type { Located, StoreOptions } from './store.js';

export * from './portable.js';

/** A path is relative to the page, as it is for `fetch`. */
export function locate(place: string | URL, options: StoreOptions = {}): Located {
  const given = parseLocation(place);
  const found = given.scheme ? given : parseLocation(new URL(place, self.location.href));
  if (found.scheme === 'http' || found.scheme === 'https') return locateHttp(found, options);
  throw new TypeError(
    `in a browser, a URL must start with http:// or https://, not ${found.prefix}`,
  );
}
