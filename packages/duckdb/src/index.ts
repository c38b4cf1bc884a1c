export { DuckEngine } from './engine.js';
