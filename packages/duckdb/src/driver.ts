import { createRequire } from 'node:module';
import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { RowsmithError, missingPeer } from '#errors';

export interface Driver {
  readonly api: typeof Api;
  /** The C API beneath it, for whole vectors at a time. */
  readonly raw: typeof Bindings;
}

export async function loadDriver(): Promise<Driver> {
  const api = await import('@duckdb/node-api').catch(missingPeer('@duckdb/node-api'));
  // Earlier versions can cut a result short without an error, and a later one may lay out its
  // vectors, which are read as raw memory, in another way.
  if (!/^v?2\./.test(api.version())) {
    const remedies = ['Install it with: npm install @duckdb/node-api@~2.0.0-r.1'];
    throw new RowsmithError(`this needs DuckDB 2, not ${api.version()}`, [], { remedies });
  }
  // The very copy that the API uses, wherever the package manager has put it.
  const apiPath = createRequire(import.meta.url).resolve('@duckdb/node-api');
  return { api, raw: createRequire(apiPath)('@duckdb/node-bindings') as typeof Bindings };
}
