import type { Option } from './option.js';

// From the global registry, so that two installed copies of rowsmith know each other's Options.
export const IS_OPTION = Symbol.for('rowsmith.option');

/** Whether the value is an Option, made by any installed copy of rowsmith. */
export function isOption(value: unknown): value is Option<unknown> {
  return typeof value === 'object' && value !== null && IS_OPTION in value;
}
