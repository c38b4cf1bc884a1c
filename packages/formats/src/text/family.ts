import { isAtomTarget, type AtomicType, type Target } from '#schema';

/** The types of one family are read from text, and written as text, by the same rules. */
export type Family =
  'void' | 'boolean' | 'whole' | 'decimal' | 'floating' | 'string' | 'binary' | 'time';

export const FAMILIES: Readonly<Record<AtomicType['kind'], Family>> = {
  void: 'void',
  boolean: 'boolean',
  byte: 'whole',
  short: 'whole',
  integer: 'whole',
  long: 'whole',
  decimal: 'decimal',
  float: 'floating',
  double: 'floating',
  string: 'string',
  char: 'string',
  varchar: 'string',
  binary: 'binary',
  date: 'time',
  timestamp: 'time',
  timestamp_ntz: 'time',
};

/** Whether its text may have a decimal mark. */
export function isFractional(target: Target): boolean {
  return isAtomTarget(target) && ['decimal', 'floating'].includes(FAMILIES[target.kind]);
}
