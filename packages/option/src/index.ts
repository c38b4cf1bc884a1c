export * from './entry.js';
export { isOption } from './brand.js';
