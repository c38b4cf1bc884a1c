import { resultsFrom } from '../expression/callback.js';
import { shapeOfNoRows } from '../functions/aggregates.js';
import { hoisted, withWindows } from '../plan/hoist.js';
import { asKey, columnNodes, isAggregate, isWindow, nodesIn, structOf } from '../plan/node.js';
import type { Node } from '../plan/node.js';
import { limit, project, type Plan } from '../plan/plan.js';
import { checkKey, frameOf, membersOf, queryMismatch, schemaOfMembers } from './frame.js';
import type { Frame, Member } from './frame.js';

/** The input, with the keys added after its columns, since Spark groups only by plain ones. */
function withKeys(input: Plan, keys: readonly Member[]): { keyed: Plan; keys: Node[] } {
  const { fields } = input.schema;
  const added = schemaOfMembers(keys);
  const nodes = [
    ...columnNodes(input.schema),
    ...keys.map(({ key, node }) => asKey(checkKey(node, [key]))),
  ];
  const keyed = project(input, nodes, { kind: 'struct', fields: [...fields, ...added.fields] });
  return { keyed, keys: columnNodes(added, fields.length) };
}

export function aggregate(frame: Frame, by: readonly Member[], callback: unknown): Frame {
  const results = resultsFrom(frame, callback);
  for (const { node, key } of results) checkAggregate(node, key);
  const roots = results.map(({ node }) => node);
  const { calls, nodes } = hoisted(roots, isAggregate, by.length);
  const windowed = withWindows(frame.plan, calls);
  const { keyed, keys } = withKeys(windowed.plan, by);
  const schema = structOf([...keys, ...calls].map(({ type }) => ['group', type]));
  const plan: Plan = { op: 'aggregate', schema, keys, results: windowed.nodes, inputs: [keyed] };
  const columns = columnNodes(schema);
  return frameOf(plan, [
    ...by.map((member, at) => ({ ...member, node: columns[at] })),
    ...results.map((result, at) => ({
      ...result,
      node: nodes[at],
      // Without keys, even no rows make a group.
      shape: by.length > 0 ? result.shape : shapeOfNoRows(result),
    })),
  ]);
}

function checkAggregate(node: Node, key: string): void {
  const problem = problemOf(node);
  if (problem) throw queryMismatch('type_mismatch', [key], problem);
  if (!isAggregate(node)) for (const arg of node.args) checkAggregate(arg, key);
}

/** Of a node that is inside no aggregate. */
function problemOf(node: Node): string | undefined {
  if (node.op === 'column') return 'a field must be inside an aggregate, such as max()';
  if (isWindow(node)) return 'a window of groups belongs in a select() after agg()';
  const isNested = isAggregate(node) && [...nodesIn(node)].filter(isAggregate).length > 1;
  return isNested ? 'an aggregate cannot be inside another' : undefined;
}

export function distinct(frame: Frame): Plan {
  const { plan } = frame;
  if (plan.schema.fields.length === 0) return limit(plan, 1);
  const { keyed, keys } = withKeys(plan, membersOf(frame));
  return { op: 'aggregate', schema: plan.schema, keys, results: [], inputs: [keyed] };
}

/** The rows in runs that share their keys, which are added as their last columns. */
export function clustered({ plan }: Frame, by: readonly Member[]): Plan {
  const { keyed, keys } = withKeys(plan, by);
  return { op: 'cluster', schema: keyed.schema, keys, inputs: [keyed] };
}
