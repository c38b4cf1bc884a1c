import { coreOf } from '../core.js';
import type { Encoder } from '../encoder.js';
import { rowShapeOf } from '../shape-schema.js';
import { columnChanges } from './columns.js';
import { finding, type BreakingChange } from './findings.js';

/** What `newer` cannot read, or would drop, of the rows that `older` has stored. */
export function breakingChanges<Older, Newer>(
  older: Encoder<Older>,
  newer: Encoder<Newer>,
): BreakingChange[] {
  const [before, now] = [coreOf(older), coreOf(newer)];
  const pair = { older: rowShapeOf(before.shape), newer: rowShapeOf(now.shape), path: [] };
  const hasNewCheck = now.refinement?.checks.some(
    (check) => !before.refinement?.checks.includes(check),
  );
  const refusal = 'a check that the older encoder lacks may refuse its values';
  return [
    ...columnChanges(pair),
    ...(hasNewCheck ? [finding('invalid_value', pair, refusal)] : []),
  ];
}
