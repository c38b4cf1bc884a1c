// The converters that not every type needs. A generated encoder names those that it does, so that a
// bundler can leave out the rest. Users commit those names, so a kit must never lose a kind.
import { adaptedConverter } from './adapted/converter.js';
import { leafConverter, structConverter, type Kit } from './compose.js';
import { ArrayConverter } from './containers/array.js';
import { MapConverter } from './containers/map.js';
import { oneofConverter } from './containers/oneof.js';
import { optionConverter } from './containers/option.js';
import { setConverter } from './containers/set.js';
import { TupleConverter } from './containers/tuple.js';
import { unionCode } from './containers/union.js';
import { wrapping } from './containers/wrapping.js';
import { beanConverter } from './custom/bean-converter.js';
import { libraryOptionWrapper } from './custom/option-wrapper.js';
import { codecWrapper } from './custom/wrappers.js';
import { flatConverter } from './flat/converter.js';
import { jsonConverter } from './json/converter.js';
import { refinedLeafOf } from './leaves/leaf-of.js';
import type { RowFormat } from './row-format.js';
import { unionStruct } from './stored-shape.js';
import { UNSAFE_BLOCKS } from './unsafe-row/blocks.js';
import { UNSAFE_ARRAYS, UNSAFE_COLLECTIONS } from './unsafe-row/format.js';

/** Its calls are marked pure, or a bundler would keep every kit. */
function kitWith(format: Partial<RowFormat>, kit: Kit): Kit {
  return Object.assign(kit, { format });
}

/** Literal and template types, enums, `SafeInt` and `number | bigint`. */
export const withRefinements: Kit = (shape) => {
  const leaf = refinedLeafOf(shape);
  return leaf && leafConverter(leaf);
};

export const withOptions: Kit = (shape, compose) =>
  shape.kind === 'option' && !shape.codec && shape.unsetTag === undefined
    ? optionConverter(compose(shape.of))
    : undefined;

/** The Options of other libraries. */
export const withOptionCodecs: Kit = (shape, compose) =>
  shape.kind === 'option' && shape.codec
    ? optionConverter(compose(shape.of), libraryOptionWrapper(shape.codec))
    : undefined;

export const withArrays: Kit = /* @__PURE__ */ kitWith(UNSAFE_ARRAYS, (shape, compose) =>
  shape.kind === 'array' ? new ArrayConverter(compose(shape.of), compose.isFast) : undefined,
);

/** Maps, records, sets and tuples. */
export const withCollections: Kit = /* @__PURE__ */ kitWith(
  UNSAFE_COLLECTIONS,
  (shape, compose) => {
    if (shape.kind === 'map' || shape.kind === 'record')
      return new MapConverter(shape.kind, compose(shape.key), compose(shape.value));
    if (shape.kind === 'set') return setConverter(compose(shape.of));
    return shape.kind === 'tuple' ? new TupleConverter(shape.items.map(compose)) : undefined;
  },
);

/** Needs `withRefinements` beside it, for the tag. */
export const withUnions: Kit = (shape, compose) =>
  shape.kind === 'union' && !shape.flat
    ? structConverter(unionStruct(shape), unionCode(shape, compose), compose)
    : undefined;

/** Needs `withUnions`, `withArrays` and `withCollections` beside it, for its JSON and its cells. */
export const withFlatUnions: Kit = (shape, compose) =>
  shape.kind === 'union' && shape.flat ? flatConverter(shape, shape.flat, compose) : undefined;

/** Unions with a member whose tag is `undefined`. */
export const withOneofs: Kit = (shape, compose) =>
  shape.kind === 'option' && shape.unsetTag !== undefined
    ? oneofConverter(compose(shape.of), shape.unsetTag)
    : undefined;

/** `Buffer`, typed arrays, number keys, and tuples whose length is not fixed. */
export const withAdapters: Kit = /* @__PURE__ */ kitWith(UNSAFE_BLOCKS, (shape, compose) =>
  shape.kind === 'adapted' ? adaptedConverter(shape, compose) : undefined,
);

/** Beans and codecs. */
export const withClasses: Kit = (shape, compose) => {
  if (shape.kind === 'bean') return beanConverter(shape, compose);
  return shape.kind === 'codec' ? wrapping(compose(shape.of), codecWrapper(shape)) : undefined;
};

export const withJson: Kit = (shape) =>
  ['json', 'unknown', 'anyOf', 'lazy'].includes(shape.kind) ? jsonConverter(shape) : undefined;

export const ALL_KITS: readonly Kit[] = [
  withRefinements,
  withOptions,
  withOptionCodecs,
  withArrays,
  withCollections,
  withUnions,
  withFlatUnions,
  withOneofs,
  withAdapters,
  withClasses,
  withJson,
];
