import { schemaOf } from '#encoder';
import { describeValue } from '#errors';
import { formatType, isAtomic } from '#schema';
import type { Plan, PlanOf } from '../plan/plan.js';
import type { RowType } from '../row-type.js';
import type { UserFunction, UserStep } from '../steps/step.js';
import {
  memberNamed,
  membersOf,
  queryMismatch,
  readableType,
  typeOfMembers,
  type Frame,
  type Member,
} from './frame.js';
import { clustered } from './group.js';

export type StepFrame = Frame & { readonly plan: PlanOf<'step'> };

export function checkFunction(run: unknown): void {
  if (typeof run === 'function') return;
  throw new TypeError(`expected a function, got ${describeValue(run)}`);
}

export function keyMember(frame: Frame, name: string): Member {
  const member = memberNamed(membersOf(frame), name);
  const { type } = member.node;
  if (isAtomic(type)) return member;
  throw queryMismatch('type_mismatch', [name], `a key is one plain value, not ${formatType(type)}`);
}

function stepFrame(input: Plan, step: UserStep): StepFrame {
  const { run, output } = step;
  checkFunction(run);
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
  const member = keyMember(frame, name);
  const [input, key] = [readableType(frame), typeOfMembers([member])];
  const runs = clustered(frame, member);
  return (run, output) => stepFrame(runs, { kind: 'mapGroups', run, input, key, output });
}
