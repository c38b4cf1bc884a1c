import { Fault, fault } from '#encoder';
import type { PathSegment } from '#errors';
import { MAX_DEPTH } from '#schema';
import { avroInput as input } from './input.js';
import { leastSizeOf } from './types.js';
import type { AvroArray, AvroMap, AvroRecord, AvroType } from './types.js';

/** Each level of a recursive value costs memory, and may cost the input as little as a byte. */
const MAX_OPEN = 2 ** 21;

type Container = AvroRecord | AvroArray | AvroMap;

interface Open {
  readonly type: Container;
  /** The field or the item that is being passed. */
  at: number;
  /** How many more items the block has. */
  left: number;
}

/**
 * Moves past a value of any type, and checks its structure. It keeps a stack of its own, since a
 * recursive value may be deeper than JavaScript's. A fault has its path.
 */
export function skipAvro(type: AvroType): void {
  const outermost = enter(type);
  if (!outermost) return;
  const open: Open[] = [{ type: outermost, at: -1, left: 0 }];
  try {
    while (open.length > 0) {
      const part = nextPart(open[open.length - 1]);
      const inner = part && enter(part);
      if (!part) open.pop();
      else if (inner && open.push({ type: inner, at: -1, left: 0 }) > MAX_OPEN)
        throw fault('malformed', `a value is nested more than ${MAX_OPEN} levels deep`);
    }
  } catch (thrown) {
    if (!(thrown instanceof Fault)) throw thrown;
    const path = open.slice(0, MAX_DEPTH).flatMap(segmentOf);
    throw new Fault(thrown.issues.map((issue) => ({ ...issue, path })));
  }
}

/** Moves past a value without parts. Of any other, it gives the type. */
function enter(type: AvroType): Container | undefined {
  switch (type.kind) {
    case 'string':
    case 'bytes':
      return void input.span();
    case 'int':
      return void input.int();
    case 'long':
      return void input.number();
    case 'union':
      return enter(type.branches[input.index(type.branches.length, 'union')]);
    case 'boolean':
      return void input.boolean();
    case 'enum':
      return void input.index(type.symbols.length, 'enum');
    case 'null':
    case 'float':
    case 'double':
    case 'fixed':
      return void input.take(leastSizeOf(type));
    case 'record':
      return type.leastSize === 0 ? undefined : type;
    case 'array':
    case 'map':
      return type;
  }
}

function nextPart(open: Open): AvroType | undefined {
  const { type } = open;
  if (type.kind === 'record')
    return ++open.at < type.sizedFields.length ? type.sizedFields[open.at].type : undefined;
  if (open.left === 0) {
    const itemSize = type.kind === 'map' ? 1 + leastSizeOf(type.values) : leastSizeOf(type.items);
    open.left = input.count(itemSize);
    if (open.left === 0) return undefined;
  }
  open.at++;
  open.left--;
  if (type.kind === 'array') return type.items;
  input.span();
  return type.values;
}

function segmentOf({ type, at }: Open): PathSegment[] {
  if (at < 0) return [];
  return [type.kind === 'record' ? type.sizedFields[at].name : at];
}
