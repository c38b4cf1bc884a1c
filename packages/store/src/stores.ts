import { locateLocal } from './local/store.js';
import { parseLocation, type Location } from './location.js';
import { locateHttp } from './remote/http.js';
import { locateS3 } from './s3/store.js';
import type { Located, StoreOptions } from './store.js';

/** By scheme. A plain path is a `file`. */
export const STORES: ReadonlyMap<string, (location: Location, options: StoreOptions) => Located> =
  new Map([
    ['file', locateLocal],
    ['http', locateHttp],
    ['https', locateHttp],
    ['s3', locateS3],
    ['s3a', locateS3],
  ]);

/** The store of a source or a destination, and its path there. It sends no request. */
export function locate(place: string | URL, options: StoreOptions = {}): Located {
  const location = parseLocation(place);
  const { scheme = 'file' } = location;
  const found = STORES.get(scheme)?.(location, options);
  if (found) return found;
  // The rest of a URL may hold a password.
  throw new TypeError(
    `a file must have a local path, or a URL of S3 or HTTP, not one that starts with ${scheme}:; if that is a folder's name, put ./ before it`,
  );
}
