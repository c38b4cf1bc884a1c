import { cellReader, numberToJson, toBase64, type Column } from '#encoder';
import type { AtomicType } from '#schema';
import { FAMILIES } from './family.js';

/** The text of each slot of a column that is not null, in the spelling that every reader takes. */
export function textReader(type: AtomicType, column: Column): (slot: number) => string {
  const cells = cellReader(type, column);
  const family = FAMILIES[type.kind];
  if (family === 'binary') return (slot) => toBase64(cells.read(slot) as Uint8Array);
  if (family !== 'floating') return (slot) => String(cells.read(slot));
  return type.kind === 'float'
    ? (slot) => String(numberToJson(shortestFloat(cells.read(slot) as number)))
    : (slot) => String(numberToJson(cells.read(slot) as number));
}

/** The float nearest to 0.1 is written `0.1`. */
function shortestFloat(float: number): number {
  for (let digits = 6; digits < 10 && float !== 0; digits++) {
    const short = Number(float.toPrecision(digits));
    if (Math.fround(short) === float) return short;
  }
  return float;
}
