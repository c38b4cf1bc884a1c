import { schemaOf } from '#encoder';
import { describeValue } from '#errors';
import { formatType, isAtomic } from '#schema';
import type { Plan, PlanOf } from '../plan/plan.js';
import type { RowType } from '../row-type.js';
import type { UserFunction, UserStep } from '../steps/step.js';
import {
  memberNamed,
  membersOf,
  misfit,
  readableType,
  typeOfMembers,
  type Frame,
} from './frame.js';
import { clustered } from './group.js';

export type StepFrame = Frame & { readonly plan: PlanOf<'step'> };

function stepFrame(input: Plan, step: UserStep): StepFrame {
  const { run, output } = step;
  if (typeof run !== 'function')
    throw new TypeError(`expected a function, got ${describeValue(run)}`);
  return {
    type: output,
    plan: { op: 'step', step, schema: schemaOf(output.shape), inputs: [input] },
  };
}

export function rowStep(
  frame: Frame,
  kind: UserStep['kind'],
  run: UserFunction,
  output: RowType,
): StepFrame {
  return stepFrame(frame.plan, { kind, run, input: readableType(frame), output });
}

export function groupStep(
  frame: Frame,
  name: string,
): (run: UserFunction, output: RowType) => StepFrame {
  const member = memberNamed(membersOf(frame), name);
  if (!isAtomic(member.node.type)) {
    throw misfit(
      'type_mismatch',
      [name],
      `a key is one plain value, not ${formatType(member.node.type)}`,
    );
  }
  const [input, key] = [readableType(frame), typeOfMembers([member])];
  const runs = clustered(frame, member);
  return (run, output) => stepFrame(runs, { kind: 'mapGroups', run, input, key, output });
}
