// An engine moves rows to compute a window, or to look values up in a long list. So rows that are in
// some order are numbered first, and sorted by their numbers afterwards. The first sort's keys would
// not do: they may be gone by then, and say nothing of the items of an `explode` or a `flatMap`.
import type { StructType } from '#schema';
import { windowPlan } from './hoist.js';
import { LONG, call, columnNodes, isWindow, nodesIn, type Node } from './node.js';
import { over, project, type Plan } from './plan.js';

/**
 * What `build` makes of `input` and `roots`, in the order of `input`. `carried` is the column that
 * numbers the rows, or nothing, and `build` must give it as its last.
 */
export function keepingOrder(
  input: Plan,
  roots: readonly Node[],
  build: (input: Plan, carried: readonly Node[]) => Plan,
): Plan {
  if (!roots.some(movesRows) || !isOrdered(input)) return build(input, []);
  const numbered = windowPlan(input, [call('position', LONG)]);
  const built = build(numbered, columnNodes(numbered.schema).slice(-1));
  const columns = columnNodes(built.schema);
  const order = columns.slice(-1).map((node) => ({ node, isDescending: false }));
  const schema: StructType = { ...built.schema, fields: built.schema.fields.slice(0, -1) };
  return project({ ...over(built), op: 'sort', order }, columns.slice(0, -1), schema);
}

function movesRows(root: Node): boolean {
  return [...nodesIn(root)].some((node) => isWindow(node) || node.op === 'inList');
}

/** Whether the user may have put the rows in an order. A wrong yes costs only a sort. */
function isOrdered(plan: Plan): boolean {
  switch (plan.op) {
    case 'sort':
      return true;
    case 'text':
      return (
        plan.text.some((piece) => typeof piece === 'string' && /\border\s+by\b/i.test(piece)) ||
        plan.inputs.some(isOrdered)
      );
    case 'project':
    case 'filter':
    case 'explode':
    case 'limit':
    case 'cache':
    case 'step':
      return isOrdered(plan.inputs[0]);
    case 'table':
    case 'source':
    case 'window':
    case 'aggregate':
    case 'join':
    case 'union':
    case 'cluster':
      return false;
  }
}
