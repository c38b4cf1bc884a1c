import { chainOf, columnNodes, columnsIn, withColumns, type Node } from './node.js';
import type { Pushdown, JoinKind, Plan } from './plan.js';

/** The sides of each join whose rows a filter above it may drop early. */
const FILTERABLE: Readonly<Record<JoinKind, readonly [left: boolean, right: boolean]>> = {
  cross: [true, true],
  inner: [true, true],
  left: [true, false],
  right: [false, true],
  full: [false, false],
  semi: [true, false],
  anti: [true, false],
};

/** What `root` needs of each source. The engine applies every filter again. */
export function pushdownsOf(root: Plan): Map<Plan, Pushdown> {
  const pushdowns = new Map<Plan, Pushdown>();
  const visit = (plan: Plan, columns: number[], filters: readonly Node[]): void => {
    if (plan.op === 'source') {
      const known = pushdowns.get(plan);
      const all = new Set([...columns, ...(known?.columns ?? [])]);
      pushdowns.set(plan, { columns: all, filters: known ? [] : filters });
    } else if (plan.op !== 'cache') {
      passDown(plan, [...new Set(columns)], filters).forEach((below, at) =>
        visit(plan.inputs[at], ...below),
      );
    }
  };
  visit(root, allColumns(root), []);
  return pushdowns;
}

/** The columns of each input that these of a plan's own depend on. */
export function inputColumns(plan: Plan, columns: number[]): number[][] {
  return passDown(plan, columns, []).map(([needed]) => [...new Set(needed)]);
}

type Need = [columns: number[], filters: readonly Node[]];

function passDown(plan: Plan, columns: number[], filters: readonly Node[]): Need[] {
  switch (plan.op) {
    case 'project': {
      const inlined = filters.map((filter) => withColumns(filter, (at) => plan.nodes[at]));
      return [[columns.flatMap((at) => columnsIn(plan.nodes[at])), inlined]];
    }
    case 'filter':
      return [
        [
          [...columns, ...columnsIn(plan.condition)],
          [...filters, ...chainOf('and', plan.condition)],
        ],
      ];
    case 'sort':
      return [[[...columns, ...plan.order.flatMap(({ node }) => columnsIn(node))], filters]];
    case 'limit':
      return [[columns, []]];
    case 'aggregate':
      return [[[...plan.keys, ...plan.results].flatMap(columnsIn), []]];
    case 'window': {
      const own = columns.filter((at) => at < plan.inputs[0].schema.fields.length);
      return [[[...own, ...plan.calls.flatMap(columnsIn)], []]];
    }
    case 'explode': {
      const others = filters.filter((filter) => !columnsIn(filter).includes(plan.column));
      return [[[...columns, plan.column], others]];
    }
    case 'union':
      return plan.inputs.map(() => [columns, filters]);
    case 'join':
      return plan.inputs.map(({ schema }, side): Need => {
        const first = side * plan.inputs[0].schema.fields.length;
        const own = columnNodes(schema);
        const isOwn = (at: number): boolean => at >= first && at < first + own.length;
        const kept = FILTERABLE[plan.kind][side] ? filters : [];
        return [
          [...columns, ...columnsIn(plan.condition)].filter(isOwn).map((at) => at - first),
          kept
            .filter((filter) => columnsIn(filter).every(isOwn))
            .map((filter) => withColumns(filter, (at) => own[at - first])),
        ];
      });
    case 'source':
    case 'table':
    case 'text':
    case 'step':
    case 'cache':
    case 'cluster':
      return plan.inputs.map((input) => [allColumns(input), []]);
  }
}

export function allColumns({ schema }: Plan): number[] {
  return [...schema.fields.keys()];
}

export function pushdownOf(pushdowns: ReadonlyMap<Plan, Pushdown>, source: Plan): Pushdown {
  return pushdowns.get(source) ?? { columns: new Set(allColumns(source)), filters: [] };
}
