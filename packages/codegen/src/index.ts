export * from './entry.js';
export { deriveType, type DerivedType } from './derive-type.js';
export { watch } from './watch.js';
export { ProjectError, displayPath, formatProblem } from './problem.js';
