import type { Shape } from '#encoder';
import type { TypeMapping } from '#sql';
import type { PgType } from './catalog.js';
import { columnDecoder } from './columns.js';
import { mismatch, parameterWriter } from './load/parameters.js';

export const PG_TYPES: TypeMapping<PgType> = {
  decoder: columnDecoder,
  encoder: parameterWriter,
  mismatch,
  // JSON is read as its text, and marked so that it is written back as JSON.
  untyped: (type) => ({ type: withJsonAsText(type), mark: (shape) => markJson(shape, type) }),
};

const TEXT: PgType = { kind: 'atom', type: { kind: 'string' }, oid: 0, modifier: -1 };

function withJsonAsText(type: PgType): PgType {
  if (type.kind === 'array') return { ...type, element: withJsonAsText(type.element) };
  return type.kind === 'json' ? TEXT : type;
}

function markJson(shape: Shape, type: PgType): Shape {
  if (shape.kind === 'nullable') return { ...shape, of: markJson(shape.of, type) };
  if (shape.kind === 'array' && type.kind === 'array')
    return { ...shape, of: markJson(shape.of, type.element) };
  return type.kind === 'json' ? { kind: 'string', jsonType: type.name } : shape;
}
