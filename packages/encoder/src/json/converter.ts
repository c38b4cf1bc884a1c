import type { AtomicType } from '#schema';
import { convertingDecoder } from '../columns/readers.js';
import { convertingWriter } from '../columns/writers.js';
import type { Converter } from '../converter.js';
import { castingDecoder } from '../leaves/casts.js';
import { stringLeaf } from '../leaves/string.js';
import { convertingPack } from '../row-format.js';
import type { Shape } from '../shape.js';
import type { JsonValue } from '../values.js';
import { parseText } from './parse-text.js';
import { stringify } from './stringify.js';
import { JsonWalk } from './walk.js';

/** A value that is stored as JSON text, and kept whole. */
export function jsonConverter(shape: Shape): Converter {
  const parse = (input: unknown): unknown => new JsonWalk('parse').run(shape, input);

  const toText = (value: unknown): string => {
    const walk = new JsonWalk('toJson');
    const json = walk.run(shape, value) as JsonValue;
    return walk.suitsStringify ? JSON.stringify(json) : stringify(json);
  };

  return {
    toRow: toText,
    toJson: (value) => new JsonWalk('toJson').run(shape, value) as JsonValue,
    parse,
    writer: (capacity) => convertingWriter(stringLeaf.writer(capacity), toText),
    packer: (format, type) => convertingPack(stringLeaf.packer(format, type), toText),
    decoder({ source }) {
      const texts = castingDecoder(source as AtomicType, stringLeaf);
      const decoder = convertingDecoder(texts, (text) =>
        new JsonWalk('parse', true).run(shape, parseText(text as string)),
      );
      // Other writers store JSON's null as a null cell.
      return {
        ...decoder,
        fromRow: (cell) => (cell === null ? parse(null) : decoder.fromRow(cell)),
      };
    },
  };
}
