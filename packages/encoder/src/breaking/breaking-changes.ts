import { coreOf } from '../core.js';
import type { Encoder } from '../encoder.js';
import { rowShapeOf } from '../shape-schema.js';
import { columnChanges } from './columns.js';
import type { BreakingChange } from './findings.js';

/** What `newer` cannot read, or would drop, of the rows that `older` has stored. */
export function breakingChanges<Older, Newer>(
  older: Encoder<Older>,
  newer: Encoder<Newer>,
): BreakingChange[] {
  const [before, now] = [coreOf(older), coreOf(newer)];
  return columnChanges({ older: rowShapeOf(before.shape), newer: rowShapeOf(now.shape), path: [] });
}
