import { SchemaError, checkChoice, type Issue } from '#errors';
import { checkOptions } from '#schema';
import { conditionFrom, rowOf } from '../expression/callback.js';
import { orNull } from '../expression/term.js';
import { joinable } from '../plan/filter.js';
import { BOOLEAN, columnsIn, condition, literal, type Node } from '../plan/node.js';
import type { JoinKind, Plan } from '../plan/plan.js';
import { frameOf, membersOf, type Frame, type Member } from './frame.js';
import { equality, keyPairs, merged, namePairs, type KeyPair } from './join-keys.js';

const JOIN_TYPES = [
  'inner',
  'cross',
  'left',
  'right',
  'full',
  'leftSemi',
  'leftAnti',
  'rightAnti',
] as const;

export type JoinType = (typeof JOIN_TYPES)[number];

export interface JoinOptions {
  readonly on?: unknown;
  readonly type?: JoinType | undefined;
  readonly suffix?: string | undefined;
  readonly strict?: boolean | undefined;
}

export function join(left: Frame, right: Frame, options: JoinOptions): Frame {
  checkOptions(options, { on: 'any', type: JOIN_TYPES, suffix: 'string', strict: 'boolean' });
  const { on, suffix, strict = false } = options;
  const type = checkChoice('type', options.type, JOIN_TYPES);
  const isTest = typeof on === 'function';
  const names = isTest ? [] : namePairs(on);
  if ((type === 'cross') === (isTest || names.length > 0)) {
    throw new TypeError(
      type === 'cross' ? 'a cross join has no keys' : "a join needs keys in `on`, or type: 'cross'",
    );
  }

  // A right anti join is a left one, with the right side's columns first.
  const isSwapped = type === 'rightAnti';
  const frames = isSwapped ? [right, left] : [left, right];
  const width = frames[0].plan.schema.fields.length;
  const [leftAt, rightAt] = isSwapped ? [width, 0] : [0, width];
  const sides = [membersOf(left, leftAt), membersOf(right, rightAt)];
  const pairs = keyPairs(sides, names, strict);
  const test =
    isTest && sides.every((members) => members.length > 0)
      ? conditionFrom([rowOf(left, leftAt), rowOf(right, rightAt)], on)
      : matching(pairs);
  const kind = type === 'leftSemi' ? 'semi' : type === 'leftAnti' || isSwapped ? 'anti' : type;
  const plan = joinPlan(kind, frames[0].plan, frames[1].plan, test);
  if (kind === 'semi' || kind === 'anti') return { plan, type: frames[0].type };

  const [leftRest, rightRest] = sides.map((members, side) => {
    const isOuter = kind === 'full' || kind === (side === 0 ? 'right' : 'left');
    return members
      .filter((member) => !pairs.some((pair) => pair[side] === member))
      .map((member) => (isOuter ? { ...member, shape: orNull(member.shape) } : member));
  });
  const taken = [...pairs.map((pair) => keyOf(pair, kind)), ...leftRest];
  return frameOf(plan, [...taken, ...renamed(rightRest, taken, suffix)]);
}

/** Without keys, as beside a side that has no columns, nothing matches. */
function matching(pairs: readonly KeyPair[]): Node {
  return pairs.length > 0 ? condition('and', ...pairs.map(equality)) : literal(BOOLEAN, false);
}

function joinPlan(kind: JoinKind, left: Plan, right: Plan, test: Node): Plan {
  const keepsLeft = kind === 'semi' || kind === 'anti';
  const fields = [...left.schema.fields, ...(keepsLeft ? [] : right.schema.fields)];
  const columns = columnsIn(test);
  const width = left.schema.fields.length;
  const inputs = [
    joinable(left, columns),
    joinable(
      right,
      columns.map((at) => at - width),
    ),
  ];
  return { op: 'join', kind, condition: test, schema: { kind: 'struct', fields }, inputs };
}

/** A key comes once, and has the left side's name. */
function keyOf(pair: KeyPair, kind: JoinKind): Member {
  const [left, right] = pair;
  if (kind === 'full') return merged(pair);
  if (kind !== 'right') return left;
  return left.key === right.key
    ? right
    : { ...right, key: left.key, column: left.column ?? left.key };
}

function renamed(members: readonly Member[], taken: readonly Member[], suffix = ''): Member[] {
  const columnOf = ({ key, column = key }: Member): string => column;
  const issues: Issue[] = [];
  const results = members.map((member) => {
    const hasKey = taken.some(({ key }) => key === member.key);
    const hasColumn = taken.some((other) => columnOf(other) === columnOf(member));
    if (!hasKey && !hasColumn) return member;
    issues.push({
      code: 'ambiguous_column',
      path: [member.key],
      message: 'both sides have this name',
    });
    return {
      ...member,
      key: member.key + (hasKey ? suffix : ''),
      column: columnOf(member) + suffix,
    };
  });
  if (suffix !== '' || issues.length === 0) return results;
  const remedies = [
    "Pass a suffix for the right side's, such as { suffix: 'Right' }, or drop one.",
  ];
  throw new SchemaError('the join would repeat a name', issues, { remedies });
}
