export * from './entry.js';
export { isOption } from './brand.js';
export { from as fromNullable } from './option.js';
