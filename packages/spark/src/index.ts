export { openSpark } from './engine.js';
