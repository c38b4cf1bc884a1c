import { storedShape, type Shape } from '#encoder';
import { NAMES, childShapes, reachable, type DerivedStruct } from '../model.js';
import { formatEntry } from './entries.js';

export interface Edge {
  readonly to: Shape;
  /** The field that it is, as an `@json` entry. */
  readonly field: string | undefined;
  /** The `@json` entries that would each remove it. */
  readonly cuts: readonly string[];
}

export type Cuts = ReadonlySet<string>;

/** A type's shapes as a graph, to ask what it would be with some parts stored as JSON. */
export class ColumnGraph {
  readonly root: Shape;
  readonly #edges = new Map<Shape, Edge[]>();

  constructor(root: Shape) {
    this.root = root;
    for (const shape of reachable(root)) this.#edges.set(shape, edgesOf(shape));
  }

  /** The entries that name a type, and those for the root's own fields. */
  get likelyCuts(): string[] {
    const types = [...this.#edges.values()]
      .flat()
      .flatMap(({ cuts, field }) => cuts.filter((cut) => cut !== field));
    const top = [...reachable(this.root, ({ kind }) => kind !== 'struct')].flatMap(edgesOf);
    return [...new Set([...types, ...top.flatMap(({ field }) => field ?? []).slice(0, 200)])];
  }

  /** The shapes that a walk from the root comes back to, once for each way back. */
  returns(cuts: Cuts): Shape[] {
    const found: Shape[] = [];
    const isOpen = new Map<Shape, boolean>();
    const visit = (shape: Shape): void => {
      isOpen.set(shape, true);
      for (const { to } of this.#open(shape, cuts)) {
        if (isOpen.get(to)) found.push(to);
        else if (!isOpen.has(to)) visit(to);
      }
      isOpen.set(shape, false);
    };
    visit(this.root);
    return found;
  }

  /** A short cycle, or none. */
  cycle(cuts: Cuts): Edge[] {
    const start = this.returns(cuts).at(0);
    const paths = new Map<Shape, Edge[]>(start ? [[start, []]] : []);
    for (const [shape, path] of paths) {
      for (const edge of this.#open(shape, cuts)) {
        if (edge.to === start) return [...path, edge];
        if (!paths.has(edge.to)) paths.set(edge.to, [...path, edge]);
      }
    }
    return [];
  }

  /** How many leaf columns there are, and how many containers enclose the deepest. Needs no cycle left. */
  measure(cuts: Cuts): { leaves: number; depth: number } {
    const sizes = new Map<Shape, { leaves: number; depth: number }>();
    const sizeOf = (shape: Shape): { leaves: number; depth: number } => {
      let size = sizes.get(shape);
      if (size) return size;
      const parts = this.#open(shape, cuts).map(({ to }) => sizeOf(to));
      const { length: edgeCount } = this.#edges.get(shape) ?? [];
      const isLeaf = edgeCount === 0 && storedShape(shape).kind !== 'struct';
      const own = edgeCount - parts.length + (isLeaf || shape.kind === 'union' ? 1 : 0);
      const isLevel = !isLeaf && !TRANSPARENT.includes(shape.kind);
      size = {
        leaves: parts.reduce((sum, { leaves }) => sum + leaves, own),
        depth: parts.reduce((most, { depth }) => Math.max(most, depth), 0) + (isLevel ? 1 : 0),
      };
      sizes.set(shape, size);
      return size;
    };
    return sizeOf(this.root);
  }

  #open(shape: Shape, cuts: Cuts): Edge[] {
    return (this.#edges.get(shape) ?? []).filter((edge) => !edge.cuts.some((cut) => cuts.has(cut)));
  }
}

const TRANSPARENT = ['nullable', 'option', 'bean', 'codec', 'adapted'];

function edgesOf(shape: Shape): Edge[] {
  return childShapes(shape).map((to, at) => {
    const struct = shape.kind === 'struct' ? (shape as DerivedStruct) : undefined;
    const field = struct && formatEntry([...struct.entry, struct.fields[at].key]);
    const type = shape.kind === 'union' ? undefined : NAMES.get(to)?.text;
    return { to, field, cuts: [field, type].filter((cut) => cut !== undefined) };
  });
}
