export * from './entry.js';
export { isOption } from './option.js';
