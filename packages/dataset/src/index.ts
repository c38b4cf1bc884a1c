export { loadOptional } from './optional.js';
