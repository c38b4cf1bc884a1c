import { schemaOf } from '#encoder';
import { describeValue } from '#errors';
import { formatType, isAtomic } from '#schema';
import type { Plan, PlanOf } from '../plan/plan.js';
import type { RowType } from '../row-type.js';
import { extraArgsOf, type StepOptions } from '../steps/args.js';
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

/** Makes a step of a function, the type of its results, and the user's options. */
export type StepMaker = (
  kind: UserStep['kind'],
  run: UserFunction,
  output: RowType,
  options: StepOptions<unknown> | undefined,
) => StepFrame;

function stepMaker(rows: Plan, input: RowType, key?: RowType): StepMaker {
  return (kind, run, output, options) => {
    checkFunction(run);
    const step = { kind, run, input, key, output, extraArgs: extraArgsOf(options) };
    return {
      type: output,
      plan: { op: 'step', step, schema: schemaOf(output.shape), inputs: [rows] },
    };
  };
}

export function rowSteps(frame: Frame): StepMaker {
  return stepMaker(frame.plan, readableType(frame));
}

export function groupSteps(frame: Frame, names: readonly string[]): StepMaker {
  if (names.length === 0) throw new TypeError('groupByKey needs the name of a field');
  const members = names.map((name) => keyMember(frame, name));
  return stepMaker(clustered(frame, members), readableType(frame), typeOfMembers(members));
}
