import type { Converter } from '../converter.js';
import { expected } from '../fault.js';
import { isSet } from '../objects.js';
import { ArrayConverter } from './array.js';
import { checkDistinct } from './distinct.js';
import { wrapping } from './wrapping.js';

export function setConverter(item: Converter): Converter {
  const distinct = (items: readonly unknown[]): readonly unknown[] => {
    checkDistinct(items, item, 'item');
    return items;
  };
  return wrapping(new ArrayConverter(item), {
    isWrapped: isSet,
    wrap: (items) => new Set(distinct(items as unknown[])),
    unwrap(value) {
      if (isSet(value)) return distinct([...value]);
      throw expected('a Set', value);
    },
  });
}
