import { SchemaError } from '#errors';
import { isUntyped, nullOfType } from '../expression/operands.js';
import { conform } from '../plan/conform.js';
import { project, type Plan } from '../plan/plan.js';
import { coreOfType, type RowType } from '../row-type.js';
import { membersOf, termOfMember, type Frame } from './frame.js';

/** `conform`, where a column with no values goes with whatever the type has for it. */
export function bound(frame: Frame, type: RowType, unused?: 'error'): Plan {
  const { plan } = frame;
  const members = membersOf(frame);
  if (!members.some(isUntyped)) return conform(plan, type, unused);

  const core = coreOfType(type);
  const voided = plan.schema.fields.map((field, at) =>
    isUntyped(members[at]) ? { ...field, type: { kind: 'void' } as const } : field,
  );
  const { parts } = core.bind({ kind: 'struct', fields: voided }, { unused }).match.root;
  const nodes = members.map((member, at) => {
    const wanted = core.schema.fields.find((_, to) => parts[to]?.index === at);
    return wanted && isUntyped(member)
      ? nullOfType(termOfMember(member), wanted.type)
      : member.node;
  });
  const fields = plan.schema.fields.map((field, at) => ({ ...field, type: nodes[at].type }));
  return conform(project(plan, nodes, { kind: 'struct', fields }), type, unused);
}

const CAST_REMEDY =
  'To narrow a column, select it with toInt(), toBigInt(), toDecimal(precision, scale) or toDate(), after round() if need be.';

/** For `as`, whose caller can cast a column that does not fit. */
export function boundOrAdvised(frame: Frame, type: RowType): Plan {
  try {
    return bound(frame, type);
  } catch (error) {
    if (
      !(error instanceof SchemaError) ||
      !error.issues.some(({ code }) => code === 'type_mismatch')
    )
      throw error;
    const [summary, ...lines] = error.message.split('\n');
    const remedies = [...lines.filter((line) => !line.startsWith(' ')), CAST_REMEDY];
    throw new SchemaError(summary, error.issues, { remedies });
  }
}
