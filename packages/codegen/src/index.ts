export * from './entry.js';
export { deriveType, type DerivedType } from './derive-type.js';
export { deriveProject, type DerivedProject } from './derive-project.js';
export { FileChecker } from './editor/file-checker.js';
export type { Finding } from './editor/findings.js';
export { watch } from './watch.js';
export { ProjectError, displayPath, formatProblem } from './problem.js';
