import { formatType } from '#schema';
import { resultsFrom } from '../expression/callback.js';
import { orNull } from '../expression/term.js';
import { asKey, columnNodes, containsType, isAggregate, nodesIn, type Node } from '../plan/node.js';
import { limit, project, type Plan } from '../plan/plan.js';
import { membersOf, queryMismatch, schemaOfMembers, typeOfMembers } from './frame.js';
import type { Frame, Member } from './frame.js';

/** The engines do not agree on when two maps are equal. */
function checkKey({ key, node }: Member): void {
  if (!containsType(node.type, ({ kind }) => kind === 'map')) return;
  throw queryMismatch(
    'type_mismatch',
    [key],
    `rows cannot be grouped by a ${formatType(node.type)}`,
  );
}

/** The input, with the keys added after its columns, since Spark groups only by plain ones. */
function withKeys(input: Plan, keys: readonly Member[]): { keyed: Plan; keys: Node[] } {
  keys.forEach(checkKey);
  const { fields } = input.schema;
  const added = schemaOfMembers(keys);
  const nodes = [...columnNodes(input.schema), ...keys.map(({ node }) => asKey(node))];
  const keyed = project(input, nodes, { kind: 'struct', fields: [...fields, ...added.fields] });
  return { keyed, keys: columnNodes(added, fields.length) };
}

export function aggregate(frame: Frame, by: readonly Member[], callback: unknown): Frame {
  const results = resultsFrom(frame, callback).map((result): Member => {
    checkAggregate(result.node, result.key);
    const isCount = result.node.op === 'count' || result.node.op === 'countDistinct';
    // Without keys, even no rows make a group.
    return by.length > 0 || isCount ? result : { ...result, shape: orNull(result.shape) };
  });
  const { keyed, keys } = withKeys(frame.plan, by);
  const members = [...by, ...results];
  return {
    type: typeOfMembers(members),
    plan: {
      op: 'aggregate',
      schema: schemaOfMembers(members),
      keys,
      results: results.map(({ node }) => node),
      inputs: [keyed],
    },
  };
}

function checkAggregate(root: Node, key: string): void {
  const visit = (node: Node): void => {
    const isNested = isAggregate(node) && [...nodesIn(node)].filter(isAggregate).length > 1;
    if (isNested)
      throw queryMismatch('type_mismatch', [key], 'an aggregate cannot be inside another');
    if (node.op === 'column') {
      throw queryMismatch(
        'type_mismatch',
        [key],
        'a field must be inside an aggregate, such as max()',
      );
    }
    if (!isAggregate(node)) node.args.forEach(visit);
  };
  visit(root);
  if (![...nodesIn(root)].some(isAggregate)) {
    throw queryMismatch('type_mismatch', [key], 'expected an aggregate, such as count() or max()');
  }
}

export function distinct(frame: Frame): Plan {
  const { plan } = frame;
  if (plan.schema.fields.length === 0) return limit(plan, 1);
  const { keyed, keys } = withKeys(plan, membersOf(frame));
  return { op: 'aggregate', schema: plan.schema, keys, results: [], inputs: [keyed] };
}

/** The rows in runs that share a key, which is added as their last column. */
export function clustered({ plan }: Frame, key: Member): Plan {
  const { keyed, keys } = withKeys(plan, [key]);
  return { op: 'cluster', schema: keyed.schema, key: keys[0], inputs: [keyed] };
}
