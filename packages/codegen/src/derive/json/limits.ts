import { storedShape, type Shape } from '#encoder';
import { MAX_DEPTH, TOO_DEEP } from '#schema';
import type { Complaint } from '../../problem.js';
import { IN_CONFIG, configLine } from '../../project/tag-config.js';
import { reachable, type DerivedStruct } from '../model.js';
import { isUneditable } from '../site.js';
import { ColumnGraph, type Cuts, type Edge } from './column-graph.js';

export const MAX_LEAVES = 10_000;
export const TOO_WIDE = `more than ${MAX_LEAVES.toLocaleString('en')} leaf columns`;

/** The smallest set of cuts is hard to find in general, so the search for it ends after this many. */
const MOST_TRIES = 2000;
const MOST_BLAMED = 20;

/**
 * Why a shape cannot be a table, if it cannot, and the `@json` entries that would make it one.
 * `written` is the root's `@json` line so far.
 */
export function checkLimits(
  root: Shape,
  written: readonly string[],
  isConfigured: boolean,
): (Complaint & { readonly cuts?: Cuts | undefined }) | undefined {
  const graph = new ColumnGraph(root);
  const none: Cuts = new Set();
  const inConfig = (cuts: Iterable<string>, tag: string): string =>
    `${IN_CONFIG}:\n${[...cuts].map((cut) => configLine(cut, tag)).join(',\n')}`;
  const remedy = (cuts: Cuts): string => {
    if (isConfigured) return `Store part of it as JSON: ${inConfig(cuts, '@json')}`;
    const own = `Store part of it as JSON. Beside its @encoder, write:\n@json ${[...written, ...cuts].join(', ')}`;
    return hasUneditable(root) ? `${own}\nOr ${inConfig(cuts, '@json')}` : own;
  };

  const cycle = graph.cycle(none);
  if (cycle.length > 0) {
    const message = `contains a cycle, ${formatCycle(cycle)}, so it would need endlessly many columns.`;
    const fewest = breakCycles(graph);
    const cuts = fewest && narrow(graph, fewest);
    const cure = cuts ? remedy(cuts) : 'Declare a codec for it.';
    const orDrop = isConfigured
      ? "A class's field, or an optional one, that only refers to another table can be @transient instead."
      : 'If a field only refers back to its owner, make it optional and mark it /** @transient */.';
    return { message, remedy: `${cure}\n${orDrop}`, cuts };
  }

  const { leaves, depth } = graph.measure(none);
  if (leaves > MAX_LEAVES) {
    const cuts = narrow(graph, none);
    const fits = graph.measure(cuts).leaves <= MAX_LEAVES;
    const message = `has ${count(leaves)} leaf columns, and the limit is ${count(MAX_LEAVES)}.${blame(graph, leaves)}`;
    return fits
      ? { message, remedy: remedy(cuts), cuts }
      : { message, remedy: 'Split it into several types.' };
  }
  const isRow = ['struct', 'tuple'].includes(storedShape(root).kind);
  if (depth <= MAX_DEPTH + (isRow ? 1 : 0)) return undefined;
  return { message: `is ${TOO_DEEP}.`, remedy: 'Flatten it, or mark a deep field /** @json */.' };
}

function hasUneditable(root: Shape): boolean {
  return [...reachable(root)].some(
    (shape) =>
      shape.kind === 'struct' &&
      (shape as DerivedStruct).type.getSymbol()?.declarations?.some(isUneditable),
  );
}

function count(amount: number): string {
  return amount.toLocaleString('en');
}

function formatCycle(cycle: readonly Edge[]): string {
  const fields = cycle.flatMap(({ field }) => field ?? []);
  const steps = fields.length > 0 ? fields : cycle.flatMap(({ cuts }) => cuts);
  return [...steps, steps.at(0)?.split('.')[0]].join(' → ');
}

/** Fields come first, and the one that closes the cycle first of all: they hide the least. */
function cutsOf(cycle: readonly Edge[]): string[] {
  const fields = cycle.flatMap(({ field }) => field ?? []).reverse();
  return [...new Set([...fields, ...cycle.flatMap(({ cuts }) => cuts)])];
}

function plus(cuts: Cuts, cut: string): Cuts {
  return new Set([...cuts, cut]);
}

function least<T>(items: readonly T[], cost: (item: T) => number): T | undefined {
  return items
    .map((item) => ({ item, cost: cost(item) }))
    .sort((a, b) => a.cost - b.cost)
    .at(0)?.item;
}

/** The fewest entries that leave no cycle: a greedy answer, and then a search for a shorter one. */
function breakCycles(graph: ColumnGraph): Cuts | undefined {
  let greedy: Cuts = new Set();
  for (let cycle = graph.cycle(greedy); cycle.length > 0; cycle = graph.cycle(greedy)) {
    const before = greedy;
    const cut = least(cutsOf(cycle), (one) => graph.returns(plus(before, one)).length);
    if (cut === undefined) return undefined;
    greedy = plus(greedy, cut);
  }

  let tries = 0;
  const search = (cuts: Cuts, room: number): Cuts | undefined => {
    if (++tries > MOST_TRIES) return undefined;
    const cycle = graph.cycle(cuts);
    if (cycle.length === 0) return cuts;
    for (const cut of room > 0 ? cutsOf(cycle) : []) {
      const found = search(plus(cuts, cut), room - 1);
      if (found) return found;
    }
    return undefined;
  };
  for (let room = 1; room < greedy.size; room++) {
    const found = search(new Set(), room);
    if (found) return found;
  }
  return greedy;
}

/** Adds cuts until the columns are few enough, keeping as many of them as it can. */
function narrow(graph: ColumnGraph, start: Cuts): Cuts {
  let cuts = start;
  for (let round = 0; round < MOST_BLAMED && graph.measure(cuts).leaves > MAX_LEAVES; round++) {
    const before = cuts;
    const cut = least(graph.likelyCuts, (one) => {
      const { leaves } = graph.measure(plus(before, one));
      return leaves <= MAX_LEAVES ? -leaves : leaves;
    });
    if (cut === undefined) break;
    cuts = plus(cuts, cut);
  }
  return cuts;
}

function blame(graph: ColumnGraph, total: number): string {
  const shares = graph.likelyCuts
    .map((cut) => ({ cut, share: total - graph.measure(new Set([cut])).leaves }))
    .filter(({ share }) => share > 0)
    .sort((a, b) => b.share - a.share)
    .slice(0, 3)
    .map(({ cut, share }) => `${cut} adds ${count(share)}`);
  return shares.length === 0 ? '' : ` ${shares.join('; ')}.`;
}
