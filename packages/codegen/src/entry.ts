export { generate, type GenerateOptions, type GenerateResult } from './generate.js';
export { BuildError, type Problem } from './problem.js';
