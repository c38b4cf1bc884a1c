// What the layer exports in Node and in browsers alike.
export { glob, hasPattern, mayMatch, resolveGlob, splitGlob } from './glob.js';
export {
  ancestorOf,
  parseLocation,
  percentDecoded,
  segmentsOf,
  type Location,
} from './location.js';
export { PENDING_MARK, REPLACED_MARK, isReplaced, marksIn, tablesAbove } from './marks.js';
export type { Marks } from './marks.js';
export { inFileOrder, sortKeyOf } from './order.js';
export * from './store.js';
