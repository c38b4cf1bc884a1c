export { SparkEngine } from './engine.js';
