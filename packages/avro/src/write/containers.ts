import { entrySegment, fault, gather, type RowFormat } from '#encoder';
import { ANY_ITEM, ANY_KEY, SchemaError } from '#errors';
import { MAX_UNBACKED_ITEMS, type ArrayLayout, type MapLayout } from '#formats';
import { cellWriter, partOf } from './cells.js';
import { output } from './message.js';
import { placeOf } from './place.js';
import { recordPacker } from './record.js';
import { unionPacker } from './union.js';

export const WRITERS: Pick<RowFormat, 'structPacker' | 'arrayPacker' | 'mapPacker'> = {
  structPacker(type, walk) {
    const place = placeOf(type);
    const { typeName, issues } = place.binding;
    const pack = (place.layout.kind === 'union' ? unionPacker : recordPacker)(this, type, walk);
    if (!place.isRoot || issues.length === 0) return pack;
    throw new SchemaError(
      `these messages can be read as ${typeName}, but not written`,
      issues.splice(0),
      {
        remedies: ['Make the type mirror the schema, or write with a schema of its own.'],
      },
    );
  },

  arrayPacker(type, item) {
    const place = placeOf(type);
    const { items, itemSize } = place.layout as ArrayLayout;
    const write = cellWriter(this, item, type.elementType, partOf(place, 0, items, ANY_ITEM));
    return (list) => {
      const { length } = list;
      if (itemSize === 0 && length > MAX_UNBACKED_ITEMS)
        throw fault(
          'limit',
          `over ${MAX_UNBACKED_ITEMS} items that take no bytes cannot be read back`,
        );
      if (length > 0) output.int(length);
      let at = 0;
      try {
        for (; at < length; at++) write(list[at]);
      } catch (thrown) {
        throw gather(undefined, thrown, at);
      }
      output.byte(0);
    };
  },

  mapPacker(type, key, value) {
    const place = placeOf(type);
    const { keys, values } = place.layout as MapLayout;
    const writeKey = cellWriter(this, key, type.keyType, partOf(place, 0, keys, ANY_KEY));
    const writeValue = cellWriter(this, value, type.valueType, partOf(place, 1, values, ANY_ITEM));
    return (entries) => {
      if (entries.length > 0) output.int(entries.length);
      let at = 0;
      try {
        for (; at < entries.length; at++) {
          writeKey(entries[at][0]);
          writeValue(entries[at][1]);
        }
      } catch (thrown) {
        throw gather(undefined, thrown, entrySegment(entries[at][0], at));
      }
      output.byte(0);
    };
  },
};
