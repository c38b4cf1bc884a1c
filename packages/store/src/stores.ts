import { LOCAL } from './local/store.js';
import { parseLocation } from './location.js';
import type { Store } from './store.js';

/** By scheme. A plain path is a `file`. */
export const STORES: ReadonlyMap<string, Store> = new Map([['file', LOCAL]]);

/** The store of a source or a destination, and its path there. */
export function locate(place: string | URL): { store: Store; path: string } {
  const location = parseLocation(place);
  const { scheme = 'file' } = location;
  const store = STORES.get(scheme);
  if (store) return { store, path: store.pathOf(location) };
  // The rest of a URL may hold a password.
  throw new TypeError(
    `a file must have a local path, not a URL that starts with ${scheme}:; if that is a folder's name, put ./ before it`,
  );
}
