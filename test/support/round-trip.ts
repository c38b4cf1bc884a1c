import { expect } from 'vitest';
import { fromArrow, toArrow } from 'rowsmith/arrow';

/** Every way out and back in. */
export const ROUTES = {
  row: (encoder, value) => encoder.fromRow(encoder.toRow(value)),
  columns: (encoder, value) => encoder.fromColumns(encoder.toColumns([value, value]))[1],
  bytes: (encoder, value) => encoder.fromBytes(encoder.toBytes(value)),
  arrow: (encoder, value) => fromArrow(toArrow([value, value], encoder), encoder)[1],
  json: (encoder, value) => encoder.parse(JSON.parse(JSON.stringify(encoder.toJson(value)))),
  parse: (encoder, value) => encoder.parse(value),
};

export function expectRoundTrips(encoder, value, expected = value) {
  for (const [name, route] of Object.entries(ROUTES)) {
    expect(route(encoder, value), name).toStrictEqual(expected);
  }
}
