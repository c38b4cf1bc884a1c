import { POSTGRES } from '#postgres';
import type { SqlConnector } from '#sql';
import { parseLocation } from '#store';

/** The databases that a Dataset reads and writes. */
export const CONNECTORS: readonly SqlConnector[] = [POSTGRES];

/** For errors. */
export const DATABASE_SCHEMES = CONNECTORS.map(({ schemes }) => `${schemes[0]}://`).join(' or ');

/** Nothing, unless this is the URL of a database. */
export function connectorOf(url: string): SqlConnector | undefined {
  const prefix = parseLocation(url).prefix.toLowerCase();
  return CONNECTORS.find(({ schemes }) => schemes.some((one) => prefix === `${one}://`));
}
