export { publishFile } from './local/commit.js';
export { stageFolder } from './local/staged.js';
export { LOCAL } from './local/store.js';
export * from './portable.js';
export { STORES, locate } from './stores.js';
