import { bitmapSize, type Column } from '#encoder';
import type { Match } from '#schema';
import { spansOf, structColumn, takeSlots } from '../column-ops.js';
import { badParquet } from './errors.js';
import type { Chunk } from './page.js';
import { logicalColumn } from './logical.js';
import type { LeafNode, ListNode, SchemaNode } from './schema.js';

/** The leaves that hold what `match` reads. A part of which nothing is read needs one, for its nulls. */
export function leavesFor(node: SchemaNode, match: Match | undefined): LeafNode[] {
  if (node.kind === 'leaf') return [node];
  if (node.kind === 'list')
    return leavesFor(node.item, node.type.kind === 'map' ? match : match?.parts[0]);
  const parts = match?.parts.filter((part) => part !== undefined) ?? [];
  if (parts.length > 0) return parts.flatMap((part) => leavesFor(node.children[part.index], part));
  return (
    node.children.map((child) => leavesFor(child, undefined)).find(({ length }) => length > 0) ?? []
  );
}

/** The entries that are slots of some column: those that start one, and lie in no null or empty list. */
interface Scope {
  readonly rep: number;
  readonly def: number;
  readonly length: number;
}

export type LeafChunks = ReadonlyMap<LeafNode, Chunk>;

export function assembleRows(
  children: readonly SchemaNode[],
  chunks: LeafChunks,
  length: number,
): Column {
  return structColumn(length, (at) => assemble(children[at], chunks, { rep: 0, def: 0, length }));
}

function chunkUnder(node: SchemaNode, chunks: LeafChunks): Chunk | undefined {
  if (node.kind === 'leaf') return chunks.get(node);
  if (node.kind === 'list') return chunkUnder(node.item, chunks);
  for (const child of node.children) {
    const chunk = chunkUnder(child, chunks);
    if (chunk) return chunk;
  }
  return undefined;
}

function assemble(node: SchemaNode, chunks: LeafChunks, scope: Scope): Column {
  const chunk = chunkUnder(node, chunks);
  if (!chunk) return { layout: 'null', length: scope.length };
  const validity = validityOf(chunk, scope, node.def);
  if (node.kind === 'leaf') return logicalColumn(spread(chunk, validity, scope.length), node);
  if (node.kind === 'list') return { ...assembleList(node, chunk, chunks, scope), validity };
  return {
    ...structColumn(scope.length, (at) => assemble(node.children[at], chunks, scope)),
    validity,
  };
}

/** It also makes sure that the chunk has just as many slots as the columns beside it. */
function validityOf(
  { count, defs, reps }: Chunk,
  scope: Scope,
  def: number,
): Uint8Array | undefined {
  const validity = new Uint8Array(bitmapSize(scope.length));
  let slot = defs ? 0 : count;
  let hasNull = false;
  for (let entry = 0; defs && entry < count; entry++) {
    if (defs[entry] < scope.def || (reps && reps[entry] > scope.rep)) continue;
    if (defs[entry] >= def) validity[slot >> 3] |= 1 << (slot & 7);
    else hasNull = true;
    slot++;
  }
  if (slot !== scope.length) throw badParquet('its columns disagree on how many values there are');
  return hasNull ? validity : undefined;
}

function assembleList(
  node: ListNode,
  { count, defs, reps }: Chunk,
  chunks: LeafChunks,
  scope: Scope,
): Column {
  const { length } = scope;
  const offsets = new Int32Array(length + 1);
  let [slot, items] = [0, 0];
  for (let entry = 0; defs && reps && entry < count; entry++) {
    if (reps[entry] <= scope.rep && defs[entry] >= scope.def) offsets[slot++] = items;
    if (reps[entry] <= scope.rep + 1 && defs[entry] > node.def) items++;
  }
  offsets[length] = items;
  const inside = { rep: scope.rep + 1, def: node.def + 1, length: items };
  return {
    layout: 'list',
    length,
    ...spansOf(offsets),
    items: assemble(node.item, chunks, inside),
  };
}

/** Parquet stores only the values that are there, and a column has a slot for each null too. */
function spread(
  { values, indexes }: Chunk,
  validity: Uint8Array | undefined,
  length: number,
): Column {
  const stored = indexes?.length ?? values.length;
  let slots = indexes;
  let used = length;
  if (validity) {
    slots = new Int32Array(length);
    used = 0;
    for (let slot = 0; slot < length; slot++) {
      const isPresent = (validity[slot >> 3] & (1 << (slot & 7))) !== 0;
      slots[slot] = !isPresent ? -1 : indexes ? indexes[used++] : used++;
    }
  }
  if (used !== stored) throw badParquet('its levels and its values disagree');
  if (!slots) return values;
  const taken = takeSlots(values, slots);
  return taken.layout === 'bytes' ? { ...taken, repeats: 2 * values.length < stored } : taken;
}
