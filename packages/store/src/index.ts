export { hasPattern, mayMatch, resolveGlob, splitGlob } from './glob.js';
export { publishFile } from './local/commit.js';
export { stageFolder } from './local/staged.js';
export { LOCAL } from './local/store.js';
export { ancestorOf, parseLocation, segmentsOf, type Location } from './location.js';
export { inFileOrder, sortKeyOf } from './order.js';
export * from './store.js';
export { STORES, locate } from './stores.js';
export { PENDING_MARK, pendingNames, tablesAbove } from './tables.js';
