import { isNullable, type Shape } from '#encoder';
import { SchemaError, checkChoice, type Issue } from '#errors';
import { checkOptions, isAtomic } from '#schema';
import { termOfMember } from '../expression/builder.js';
import { commonType, sharedShape } from '../expression/operators.js';
import { orNull, nonNullShape } from '../expression/term.js';
import { BOOLEAN, call, cast, condition, isSameType, literal, type Node } from '../plan/node.js';
import type { JoinKind, Plan } from '../plan/plan.js';
import {
  frameOf,
  memberNamed,
  membersOf,
  queryMismatch,
  type Frame,
  type Member,
} from './frame.js';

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
  readonly on?: string | readonly string[] | undefined;
  readonly type?: JoinType | undefined;
  readonly suffix?: string | undefined;
  readonly strict?: boolean | undefined;
}

type KeyPair = readonly [left: Member, right: Member];

export function join(left: Frame, right: Frame, options: JoinOptions): Frame {
  const on = [options.on ?? []].flat();
  checkOptions(
    { ...options, on },
    { on: 'array', type: JOIN_TYPES, suffix: 'string', strict: 'boolean' },
  );
  const type = checkChoice('type', options.type, JOIN_TYPES);
  if ((type === 'cross') !== (on.length === 0)) {
    throw new TypeError(
      type === 'cross' ? 'a cross join has no keys' : "a join needs keys in `on`, or type: 'cross'",
    );
  }
  if (type === 'rightAnti') return join(right, left, { ...options, type: 'leftAnti' });

  const sides = [membersOf(left), membersOf(right, left.plan.schema.fields.length)];
  const pairs = keyPairs(sides, [...new Set(on)], options.strict ?? false);
  const kind: JoinKind = type === 'leftSemi' ? 'semi' : type === 'leftAnti' ? 'anti' : type;
  const keepsLeft = kind === 'semi' || kind === 'anti';
  const fields = [left, ...(keepsLeft ? [] : [right])].flatMap(({ plan }) => plan.schema.fields);
  const plan: Plan = {
    op: 'join',
    kind,
    // Without keys, as beside a side that has no columns, nothing matches.
    condition:
      pairs.length > 0 ? condition('and', ...pairs.map(equality)) : literal(BOOLEAN, false),
    schema: { kind: 'struct', fields },
    inputs: [left.plan, right.plan],
  };
  if (keepsLeft) return { plan, type: left.type };

  const [leftRest, rightRest] = sides.map((members, side) => {
    const isOuter = kind === 'full' || kind === (side === 0 ? 'right' : 'left');
    return members
      .filter((member) => !pairs.some((pair) => pair[side] === member))
      .map((member) => (isOuter ? { ...member, shape: orNull(member.shape) } : member));
  });
  const keys = pairs.map((pair) =>
    kind === 'full' ? merged(pair) : pair[kind === 'right' ? 1 : 0],
  );
  const taken = [...keys, ...leftRest];
  return frameOf(plan, [...taken, ...renamed(rightRest, taken, options.suffix)]);
}

function keyPairs(sides: readonly Member[][], on: readonly string[], isStrict: boolean): KeyPair[] {
  const found = sides
    .filter((members) => isStrict || members.length > 0)
    .map((members) => on.map((key) => memberNamed(members, key)));
  if (sides.every((members) => members.length > 0))
    return on.map((_, at) => [found[0][at], found[1][at]]);
  if (!isStrict) return [];
  throw queryMismatch('missing_column', [], 'a side of the join has no columns');
}

/** Keys of one stored type are compared as they are, even a codec's. */
function keyNodes(pair: KeyPair): Node[] {
  const [{ node: a }, { node: b }] = pair;
  if (isAtomic(a.type) && isSameType(a.type, b.type)) return [a, b];
  const type = commonType(pair.map((member) => termOfMember(member)));
  return [cast(a, type), cast(b, type)];
}

function equality(pair: KeyPair): Node {
  return condition('=', ...keyNodes(pair));
}

/** The key of a full join, which comes from whichever side has the row. */
function merged(pair: KeyPair): Member {
  const nodes = keyNodes(pair);
  const node = call('coalesce', nodes[0].type, ...nodes);
  const [a, b] = pair.map((member) => termOfMember(member));
  if (a.shape === b.shape) return { ...pair[0], node };
  const isAlike = nonNullShape(a.shape) === nonNullShape(b.shape);
  const shared = isAlike ? nonNullShape(a.shape) : sharedShape(a, b, node.type);
  const shape: Shape = a.shape.kind === 'option' ? { ...a.shape, of: shared } : shared;
  const mayBeNull = isNullable(a.shape) || isNullable(b.shape);
  return { ...pair[0], node, shape: mayBeNull ? orNull(shape) : shape };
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
