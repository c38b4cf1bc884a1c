export { openDuckDb } from './engine.js';
