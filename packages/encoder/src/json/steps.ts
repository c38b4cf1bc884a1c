import type { PathSegment } from '#errors';
import { adapterOf } from '../adapted/adapters.js';
import { checkArray } from '../containers/array.js';
import { entrySegment } from '../containers/entries.js';
import { entriesOfMap, entriesOfMapJson } from '../containers/map.js';
import { OPTION_WRAPPER, checkUnlike } from '../containers/option.js';
import type { Wrapper } from '../containers/wrapping.js';
import { libraryOptionWrapper } from '../custom/option-wrapper.js';
import { beanWrapper, codecWrapper } from '../custom/wrappers.js';
import { expected, fault } from '../fault.js';
import { isArray, isPlainObject, isSet } from '../objects.js';
import { isLeafShape, perShape } from '../shape.js';
import type {
  AdaptedShape,
  BeanShape,
  CodecShape,
  MapShape,
  NullableShape,
  OptionShape,
  Shape,
  TupleShape,
} from '../shape.js';
import { anyOfSteps } from './any-of.js';
import { UNKNOWN, objectSteps } from './object.js';
import type { JsonWalk } from './walk.js';

/** A value to convert. Without a `segment`, it is the enclosing value in another form. */
export interface JsonPart {
  readonly shape: Shape;
  readonly value: unknown;
  readonly segment?: PathSegment;
}

export type Steps = Generator<JsonPart, unknown, unknown>;

const UNKNOWN_ITEMS: TupleShape = { kind: 'tuple', items: [], rest: UNKNOWN };
const UNKNOWN_KEYS: Shape = { kind: 'struct', fields: [] };

/** How to convert a container, or `undefined` for a leaf. */
export function stepsOf(shape: Shape, value: unknown, walk: JsonWalk): Steps | undefined {
  if (isLeafShape(shape)) return undefined;
  switch (shape.kind) {
    case 'unknown':
      if (isArray(value)) return listSteps(UNKNOWN_ITEMS, value);
      return isPlainObject(value) ? stepsOf(UNKNOWN_KEYS, value, walk) : undefined;
    case 'json':
      return sameSteps(shape.of, value);
    case 'nullable':
      return nullableSteps(shape, value, walk);
    case 'option':
      return optionSteps(shape, value, walk);
    case 'array':
      return listSteps({ kind: 'tuple', items: [], rest: shape.of }, value);
    case 'tuple':
      return listSteps(shape, value);
    case 'set':
      return setSteps(shape.of, value, walk);
    case 'map':
      return mapSteps(shape, value, walk);
    case 'record':
    case 'struct':
      return objectSteps(shape, value, walk);
    case 'anyOf':
      return anyOfSteps(shape, value, walk);
    case 'bean':
    case 'codec':
    case 'adapted':
      return wrappedSteps(shape, value, walk);
    case 'lazy':
    case 'union':
      return undefined;
  }
}

function* sameSteps(shape: Shape, value: unknown): Steps {
  return yield { shape, value };
}

function* nullableSteps({ of, empty }: NullableShape, value: unknown, walk: JsonWalk): Steps {
  if (walk.direction === 'parse' && value === null) return empty === 'undefined' ? undefined : null;
  const isEmpty = value === null ? empty !== 'undefined' : value === undefined && empty !== 'null';
  if (isEmpty) return walk.direction === 'parse' ? value : null;
  return yield { shape: of, value };
}

function* optionSteps(shape: OptionShape, value: unknown, walk: JsonWalk): Steps {
  const { wrap, unwrap, isWrapped } = wrapperOf(shape);
  const held =
    walk.direction === 'toJson' || (!walk.isStored && isWrapped(value)) ? unwrap(value) : value;
  const result =
    held === null || held === undefined ? null : yield { shape: shape.of, value: held };
  return walk.direction === 'toJson' ? checkUnlike(result, isWrapped) : wrap(result ?? undefined);
}

function* listSteps(
  { items, rest, restAt = items.length }: TupleShape,
  value: unknown,
): Generator<JsonPart, unknown[]> {
  const list = checkArray(value);
  if (list.length < items.length || (list.length > items.length && !rest)) {
    throw expected(`an array of ${rest ? 'at least ' : ''}${items.length}`, value);
  }
  const results: unknown[] = [];
  for (let at = 0; at < list.length; at++) {
    const fixed = at < restAt ? at : at - (list.length - items.length);
    const isRest = at >= restAt && fixed < restAt;
    results.push(
      yield { shape: isRest && rest ? rest : items[fixed], value: list[at], segment: at },
    );
  }
  return results;
}

function* setSteps(of: Shape, value: unknown, walk: JsonWalk): Steps {
  if (walk.direction === 'toJson' && !isSet(value)) throw expected('a Set', value);
  const { failures } = walk;
  const list = isSet(value) ? [...value] : value;
  const items = yield* listSteps({ kind: 'tuple', items: [], rest: of }, list);
  const set = new Set(items);
  if (set.size < items.length && walk.failures === failures) {
    throw fault('duplicate', 'an item is repeated');
  }
  return walk.direction === 'toJson' ? items : set;
}

function* mapSteps(shape: MapShape, value: unknown, walk: JsonWalk): Steps {
  const { failures } = walk;
  const given = (walk.direction === 'toJson' ? entriesOfMap : entriesOfMapJson)(value);
  const entries: [unknown, unknown][] = [];
  for (const [key, item] of given) {
    const segment = entrySegment(key, entries.length);
    entries.push([
      yield { shape: shape.key, value: key, segment },
      yield { shape: shape.value, value: item, segment },
    ]);
  }
  const map = new Map(entries);
  if (map.size < entries.length && walk.failures === failures) {
    throw fault('duplicate', 'a key is repeated');
  }
  return walk.direction === 'toJson' ? entries : map;
}

const wrapperOf = perShape((shape): Wrapper => {
  if (shape.kind === 'option')
    return shape.codec ? libraryOptionWrapper(shape.codec) : OPTION_WRAPPER;
  if (shape.kind === 'adapted') return adapterOf(shape);
  return shape.kind === 'bean' ? beanWrapper(shape) : codecWrapper(shape as CodecShape);
});

function* wrappedSteps(
  shape: BeanShape | CodecShape | AdaptedShape,
  value: unknown,
  walk: JsonWalk,
): Steps {
  const { wrap, unwrap, isWrapped, confirm } = wrapperOf(shape);
  if (walk.direction === 'toJson') return yield { shape: shape.of, value: unwrap(value) };

  const { failures } = walk;
  const isOwnForm = isWrapped(value);
  const plain = yield { shape: shape.of, value: isOwnForm ? unwrap(value) : value };
  if (walk.failures > failures) return undefined;
  const parsed = wrap(plain);
  if (isOwnForm) confirm?.(value, parsed);
  return parsed;
}
