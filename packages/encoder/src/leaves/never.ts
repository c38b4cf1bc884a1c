import type { Column } from '../columns/column.js';
import { expected } from '../fault.js';
import { sameInEveryForm, type Leaf } from './leaf.js';

function refuse(value: unknown): never {
  throw expected('no value', value);
}

/** No value fits. Made nullable, it is the type `null` and the column type VOID. */
export const neverLeaf: Leaf = {
  type: { kind: 'void' },
  ...sameInEveryForm(refuse),
  writer() {
    let length = 0;
    return {
      write: refuse,
      pad() {
        length++;
      },
      finish: (): Column => ({ layout: 'null', length }),
    };
  },
  reader: () => ({ read: () => refuse(null) }),
  packer: () => refuse,
  unpacker: () => () => refuse(null),
};
