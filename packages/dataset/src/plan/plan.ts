import type { StructType } from '#schema';
import type { Step } from '../steps/step.js';
import { chainOf, columnsIn, type Node } from './node.js';

/** What to compute. Columns go by position: names matter only where rows come in and go out. */
export type Plan = {
  readonly schema: StructType;
  readonly inputs: readonly Plan[];
  /** Before each action, gives the plan to run in place of `self`, with the same schema. */
  readonly refresh?: (self: Plan, signal: AbortSignal) => Promise<Plan>;
} & (
  | { readonly op: 'text'; readonly text: Text }
  /** One that rowsmith made, and so has the physical schema. */
  | { readonly op: 'table'; readonly name: string }
  /** Rows that its engine knows how to fetch. */
  | { readonly op: 'source' }
  | { readonly op: 'project'; readonly nodes: readonly Node[] }
  | { readonly op: 'filter'; readonly condition: Node }
  /** Gives the keys, and then the results. */
  | { readonly op: 'aggregate'; readonly keys: readonly Node[]; readonly results: readonly Node[] }
  /** Gives the input's columns, and then these calls, each over its window. */
  | { readonly op: 'window'; readonly calls: readonly Node[] }
  /** Gives a row for each item of the array in this column, with the item in its place. */
  | { readonly op: 'explode'; readonly column: number }
  /** The condition sees the left columns and then the right. So does the result, unless semi or anti. */
  | { readonly op: 'join'; readonly kind: JoinKind; readonly condition: Node }
  | { readonly op: 'union' }
  | { readonly op: 'sort'; readonly order: readonly Order[] }
  /** Puts the rows that share their keys next to each other. */
  | { readonly op: 'cluster'; readonly keys: readonly Node[] }
  | { readonly op: 'limit'; readonly count: number }
  | { readonly op: 'cache' }
  | { readonly op: 'step'; readonly step: Step }
);

export type PlanOf<Op extends Plan['op']> = Extract<Plan, { op: Op }>;

export type JoinKind = 'cross' | 'inner' | 'left' | 'right' | 'full' | 'semi' | 'anti';

export interface Order {
  readonly node: Node;
  readonly isDescending: boolean;
}

/** SQL in an engine's own dialect, with values and tables between its pieces. */
export type Text = readonly (string | Node | Plan)[];

/** A source may leave the other columns null, and leave out the rows that fail a filter. */
export interface Pushdown {
  readonly columns: ReadonlySet<number>;
  readonly filters: readonly Node[];
}

export function isPlan(part: Text[number]): part is Plan {
  return typeof part !== 'string' && 'schema' in part;
}

export function textPlan(text: Text, schema: StructType): Plan {
  return { op: 'text', schema, text, inputs: text.filter(isPlan) };
}

export function tablePlan(name: string, schema: StructType): Plan {
  return { op: 'table', name, schema, inputs: [] };
}

export function sourcePlan(schema: StructType): Plan {
  return { op: 'source', schema, inputs: [] };
}

export function project(input: Plan, nodes: readonly Node[], schema: StructType): Plan {
  const isIdentity =
    nodes.length === input.schema.fields.length &&
    nodes.every((node, at) => node.op === 'column' && node.index === at);
  if (isIdentity && input.schema === schema) return input;
  return { op: 'project', schema, nodes, inputs: [input] };
}

/** The members of a plan that keeps the columns of its one input. */
export function over(input: Plan): Pick<Plan, 'schema' | 'inputs'> {
  return { schema: input.schema, inputs: [input] };
}

export function limit(input: Plan, count: number): Plan {
  return { ...over(input), op: 'limit', count };
}

export function union(inputs: readonly Plan[]): Plan {
  if (inputs.length === 1) return inputs[0];
  const flat = inputs.flatMap((input) => (input.op === 'union' ? input.inputs : [input]));
  return { op: 'union', schema: inputs[0].schema, inputs: flat };
}

/** Whether a join matches rows by the equality of something on the left with something on the right. */
export function hasEqualKeys({ condition, inputs: [left] }: PlanOf<'join'>): boolean {
  const sidesOf = (node: Node): string =>
    [...new Set(columnsIn(node).map((at) => at < left.schema.fields.length))].join();
  return chainOf('and', condition).some(
    ({ op, args }) => op === '=' && args.map(sidesOf).sort().join(' ') === 'false true',
  );
}

/** The outermost plans within `root`, itself included, that pass `test`. */
export function plansWhere(root: Plan, test: (plan: Plan) => boolean): Plan[] {
  const seen = new Set([root]);
  const found: Plan[] = [];
  for (const plan of seen) {
    if (test(plan)) found.push(plan);
    else for (const input of plan.inputs) seen.add(input);
  }
  return found;
}

/** The plans within `root` that an engine has to put in a table before SQL can use them. */
export function plansToMaterialize(root: Plan): Plan[] {
  return plansWhere(root, ({ op }) => op === 'source' || op === 'step' || op === 'cache');
}

/** The plan itself if nothing changes, since engines know a source by its identity. */
export function withInputs(plan: Plan, convert: (input: Plan) => Plan): Plan {
  const inputs = plan.inputs.map(convert);
  if (inputs.every((input, at) => input === plan.inputs[at])) return plan;
  if (plan.op !== 'text') return { ...plan, inputs };
  const text = plan.text.map((part) => (isPlan(part) ? convert(part) : part));
  return { ...plan, ...textPlan(text, plan.schema) };
}
