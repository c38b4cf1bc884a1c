import type { Shape } from '#encoder';
import type { TypeMapping } from '#sql';
import type { MysqlType } from '../column-type.js';
import { columnDecoder } from './decoder.js';
import { cellWriter, mismatch } from './encoder.js';

export const MYSQL_TYPES: TypeMapping<MysqlType> = {
  decoder: columnDecoder,
  encoder: cellWriter,
  mismatch,
  // JSON is read as its text, and marked so that it is written back as JSON.
  untyped: (type) =>
    type.name === 'json'
      ? { type: { name: 'document', isUnsigned: false }, mark: markJson }
      : { type, mark: (shape) => shape },
};

function markJson(shape: Shape): Shape {
  if (shape.kind === 'nullable') return { ...shape, of: markJson(shape.of) };
  return { kind: 'string', jsonType: 'jsonb' };
}
