export { formatType, quoteName } from './format-ddl.js';
export { matchSchema, type Match, type MatchOptions, type SchemaMatch } from './match.js';
export { formatSchema, parseSchema, toStructType, type SchemaFormat } from './schema-text.js';
export { closestName, looseName } from './suggest.js';
export type { StructTarget, Target, TargetField } from './target.js';
export * from './types.js';
