// A source may be replaced between its binding and an action. The casts of the old binding would then
// change its values: 1.5 in what was an INT column would become 2.
import { SchemaError, type Issue } from '#errors';
import { formatType, isInteger, type DataType, type StructType } from '#schema';
import type { RowType } from '../row-type.js';
import { columnNodes, isSameType } from './node.js';
import { hasPlainNames } from './physical.js';
import { over, textPlan, withInputs, type Plan, type PlanOf, type Text } from './plan.js';

/** The plan, with each source bound as it is now. What a cache holds is not read again. */
export function refreshed(root: Plan, signal: AbortSignal): Promise<Plan> {
  const done = new Map<Plan, Plan>();
  async function visit(plan: Plan): Promise<Plan> {
    const known = plan.op === 'cache' ? plan : done.get(plan);
    if (known) return known;
    for (const input of plan.inputs) await visit(input);
    const own = withInputs(plan, (input) => done.get(input) ?? input);
    const result = (await own.refresh?.(own, signal)) ?? own;
    done.set(plan, result);
    return result;
  }
  return visit(root);
}

/**
 * Binds files to a type, or infers one, and binds them to the same again whenever their version has
 * changed. A version of `undefined` leaves it to the engine to report files that are missing.
 */
export async function bindFiles(
  versionNow: () => Promise<string | undefined>,
  bind: (type: RowType | undefined) => Promise<{ plan: Plan; type: RowType }>,
  given: RowType | undefined,
): Promise<{ plan: Plan; type: RowType }> {
  const first = await versionNow();
  const { plan, type } = await bind(given);
  // rowsmith's own readers bind each file as they read it.
  if (plan.op === 'source') return { plan, type };
  let last: { version: string | undefined; plan: Plan } = { version: first, plan };
  async function refresh(): Promise<Plan> {
    const version = await versionNow();
    if (version !== undefined && version !== last.version)
      last = { version, plan: (await bind(type)).plan };
    return last.plan;
  }
  return { type, plan: { ...over(plan), op: 'project', nodes: columnNodes(plan.schema), refresh } };
}

/** A query that is refused once `describe` gives other types for its columns. */
export function checkedText(
  text: Text,
  schema: StructType,
  describe: (text: Text, signal: AbortSignal) => Promise<StructType>,
): Plan {
  async function refresh(plan: Plan, signal: AbortSignal): Promise<Plan> {
    const issues = changesOf(schema, await describe((plan as PlanOf<'text'>).text, signal));
    if (issues.length === 0) return plan;
    throw new SchemaError('a table has changed since its Dataset was made', issues, {
      remedies: ['Call db.table or db.sql again.'],
    });
  }
  return { ...textPlan(text, schema), refresh };
}

function changesOf(before: StructType, now: StructType): Issue[] {
  const isByName = hasPlainNames(before);
  const types = new Map(now.fields.map(({ name, type }) => [name.toLowerCase(), type]));
  return before.fields.flatMap(({ name, type }, at): Issue[] => {
    const found = isByName ? types.get(name.toLowerCase()) : now.fields.at(at)?.type;
    if (found && castsExactly(found, type)) return [];
    const message = `it was ${formatType(type)}, and is now ${found ? formatType(found) : 'missing'}`;
    return [{ code: found ? 'type_mismatch' : 'missing_column', path: [name], message }];
  });
}

/** Both engines refuse an integer that overflows. */
function castsExactly(from: DataType, to: DataType): boolean {
  return isSameType(from, to) || from.kind === 'void' || (isInteger(from) && isInteger(to));
}
