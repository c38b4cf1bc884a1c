// An optimizer tests each condition as early as it can. One that can fail, as a division can, would
// then fail on a row that an earlier filter or a join drops. So such a condition is pinned in place.
import { BOOLEAN, chainOf, condition, literal, nodesIn, type Node } from './node.js';
import { over, type Plan } from './plan.js';

export function filtered(input: Plan, test: Node): Plan {
  const parts = chainOf('and', test);
  const fallible = parts.filter((part) => mayFail(part, input));
  const safe = parts.filter((part) => !fallible.includes(part));
  const rest = safe.length > 0 ? safelyFiltered(input, { ...condition('and'), args: safe }) : input;
  if (fallible.length === 0) return rest;
  const all: Node = { ...condition('and'), args: fallible };
  return filter(rest, dropsRows(rest) ? condition('pinned', all) : all);
}

/** A side of a join. From a key that can fail, an optimizer would infer a filter, and move that. */
export function joinable(side: Plan, keys: readonly number[]): Plan {
  const isAtRisk = keys.some((at) => fallibleColumns(side)[at]) && dropsRows(side);
  return isAtRisk ? filter(side, condition('pinned', literal(BOOLEAN, true))) : side;
}

/** Nothing passes a pinned filter on its way to a source, so this puts the test below it. */
function safelyFiltered(input: Plan, test: Node): Plan {
  const isPinned = input.op === 'filter' && input.condition.op === 'pinned';
  if (!isPinned) return filter(input, test);
  return filter(safelyFiltered(input.inputs[0], test), input.condition);
}

function filter(input: Plan, test: Node): Plan {
  return { ...over(input), op: 'filter', condition: test };
}

/** Whether `root` can fail, with the expressions that give its columns put in their places. */
function mayFail(root: Node, input: Plan): boolean {
  return [...nodesIn(root)].some((node) => {
    if (node.op === 'column') return fallibleColumns(input)[node.index];
    return node.op === 'fail' || (node.op === 'call' && node.definition.mayFail?.(node));
  });
}

const fallibleColumns = perPlan((plan): readonly boolean[] => {
  const { inputs, schema } = plan;
  const computed = (nodes: readonly Node[]): boolean[] =>
    nodes.map((node) => mayFail(node, inputs[0]));
  if (plan.op === 'project') return computed(plan.nodes);
  if (plan.op === 'aggregate') return computed(plan.keys);
  if (plan.op === 'join') return inputs.flatMap(fallibleColumns);
  if (plan.op === 'text' || isComputedApart(plan)) return [];
  return schema.fields.map((_, at) => inputs.some((input) => fallibleColumns(input)[at]));
});

const DROPPING_SQL = /\b(where|having|qualify|join|except|intersect)\b/i;

const dropsRows = perPlan((plan): boolean => {
  if (plan.op === 'filter' || plan.op === 'join' || plan.op === 'explode') return true;
  const pieces = plan.op === 'text' ? plan.text : [];
  if (pieces.some((piece) => typeof piece === 'string' && DROPPING_SQL.test(piece))) return true;
  return !isComputedApart(plan) && plan.inputs.some(dropsRows);
});

/** No filter goes below these. */
function isComputedApart({ op }: Plan): boolean {
  return op === 'step' || op === 'cache' || op === 'limit';
}

/** Caches a function of a plan. Plans share their inputs, so a plain walk would repeat itself. */
function perPlan<R>(compute: (plan: Plan) => R): (plan: Plan) => R {
  const results = new WeakMap<Plan, R>();
  return (plan) => {
    if (!results.has(plan)) results.set(plan, compute(plan));
    return results.get(plan) as R;
  };
}
