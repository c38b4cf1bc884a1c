import { isNumeric } from '../expression/numbers.js';
import { commonType, isOpaque, isUntyped, sharedShape, typedAs } from '../expression/operands.js';
import { withNonNullShape } from '../expression/term.js';
import { cast, isSameType } from '../plan/node.js';
import { union } from '../plan/plan.js';
import { bound } from './bind.js';
import {
  frameOf,
  membersOf,
  readableType,
  termOfMember,
  type Frame,
  type Member,
} from './frame.js';

export function unionOf(first: Frame, second: Frame): Frame {
  const left = withRoomFor(first, membersOf(second));
  const type = readableType(left);
  return { type, plan: union([left.plan, bound(second, type, 'error')]) };
}

/** As in Spark, a column of numbers takes the wider of the two sides' types. One with no values takes the other's. */
function withRoomFor(frame: Frame, others: readonly Member[]): Frame {
  const members = membersOf(frame);
  const widened = members.map((member) => {
    const other = others.find(({ key }) => key === member.key);
    if (other && isUntyped(member) && !isUntyped(other))
      return { ...member, ...typedAs(termOfMember(member), termOfMember(other).shape) };
    if (
      !other ||
      ![member, other].every(({ node, shape }) => isNumeric(node.type) && !isOpaque(shape))
    )
      return member;
    const [a, b] = [termOfMember(member), termOfMember(other)];
    const type = commonType([a, b]);
    if (isSameType(type, member.node.type)) return member;
    return {
      ...member,
      node: cast(member.node, type),
      shape: withNonNullShape(member.shape, sharedShape([a, b])),
    };
  });
  const isChanged = widened.some((member, at) => member !== members[at]);
  return isChanged && frame.type.shape.kind === 'struct' ? frameOf(frame.plan, widened) : frame;
}
