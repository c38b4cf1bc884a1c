// An aggregate or a window is computed by a plan of its own, and the expression around it afterwards.
import { columnNodes, isWindow, nodesIn, replaced, widened, type Node } from './node.js';
import { project, type Plan } from './plan.js';

/** The nodes that pass `test`, and `roots` with a column for each of them, counted from `first`. */
export function hoisted(
  roots: readonly Node[],
  test: (node: Node) => boolean,
  first: number,
): { calls: Node[]; nodes: Node[] } {
  const calls: Node[] = [];
  const columnOf = (node: Node): Node => {
    if (!calls.includes(node)) calls.push(node);
    return { op: 'column', type: node.type, index: first + calls.indexOf(node), args: [] };
  };
  const nodes = roots.map((root) =>
    replaced(root, (node) => (test(node) ? columnOf(node) : undefined)),
  );
  return { calls, nodes };
}

/** `input` with a column for each window in `roots`, and `roots` as expressions of that. */
export function withWindows(
  input: Plan,
  roots: readonly Node[],
): { plan: Plan; nodes: readonly Node[] } {
  const hasWindow = (node: Node): boolean => [...nodesIn(node)].some(isWindow);
  if (!roots.some(hasWindow)) return { plan: input, nodes: roots };
  const isInnermost = (node: Node): boolean => isWindow(node) && !node.args.some(hasWindow);
  const { calls, nodes } = hoisted(roots, isInnermost, input.schema.fields.length);
  return withWindows(windowPlan(input, calls), nodes);
}

export function windowPlan(input: Plan, calls: readonly Node[]): Plan {
  return { op: 'window', schema: widened(input.schema, calls), calls, inputs: [input] };
}

/** What `build` makes of `input` and `roots`, which may have windows. It keeps the input's columns. */
export function overWindows(
  input: Plan,
  roots: readonly Node[],
  build: (plan: Plan, nodes: readonly Node[]) => Plan,
): Plan {
  const { plan, nodes } = withWindows(input, roots);
  return project(build(plan, nodes), columnNodes(input.schema), input.schema);
}
