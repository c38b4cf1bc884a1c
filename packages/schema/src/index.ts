export { formatType, quoteName } from './format-ddl.js';
export { matchSchema, type Match, type MatchOptions, type SchemaMatch } from './match.js';
export { mergeFields, partial } from './merge.js';
export { formatSchema, parseSchema, toStructType, type SchemaFormat } from './schema-text.js';
export { closestName, didYouMean, looseName } from './suggest.js';
export { fieldFinder, fieldsOfColumns, groupBy, pairNames } from './pair-names.js';
export * from './target.js';
export * from './types.js';
export { INTEGER_DIGITS, canUpCast, isInteger, wholeDigits } from './upcast.js';
