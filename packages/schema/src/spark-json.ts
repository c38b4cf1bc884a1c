import { ANY_ITEM, ANY_KEY, describeValue, formatError } from '#errors';
import type { FormatError, IssueCode, Path } from '#errors';
import { MAX_DEPTH, SIMPLE_KINDS, TOO_DEEP, decimalProblem, isAtomic } from './types.js';
import type { DataType, SimpleKind, StructField, StructType } from './types.js';

type Node = Readonly<Record<string, unknown>>;

const UNSUPPORTED_NAME = /^(interval|time|variant|geometry|geography|arrow|parquet)\b/;

/** Spark's `typeName`: an atom's whole JSON form, and a container's tag. */
export function typeName(type: DataType): string {
  switch (type.kind) {
    case 'decimal':
      return `decimal(${type.precision},${type.scale})`;
    case 'char':
    case 'varchar':
      return `${type.kind}(${type.length})`;
    case 'unsupported':
      return type.name;
    default:
      return type.kind satisfies SimpleKind | 'array' | 'map' | 'struct';
  }
}

export function toSparkJson(type: DataType): unknown {
  if (isAtomic(type)) return typeName(type);
  switch (type.kind) {
    case 'array':
      return {
        type: 'array',
        elementType: toSparkJson(type.elementType),
        containsNull: type.containsNull,
      };
    case 'map':
      return {
        type: 'map',
        keyType: toSparkJson(type.keyType),
        valueType: toSparkJson(type.valueType),
        valueContainsNull: type.valueContainsNull,
      };
    case 'struct':
      return {
        type: 'struct',
        fields: type.fields.map(({ name, type, nullable, metadata }) => ({
          name,
          type: toSparkJson(type),
          nullable,
          metadata,
        })),
      };
    case 'unsupported':
      return typeName(type);
  }
}

/**
 * Reads Spark's JSON form. It reads a `StructType` too, which differs only in its tags, so a
 * schema that a caller built by hand is checked and copied by the same code.
 */
export function fromSparkJson(json: unknown): StructType {
  const type = readType(json, []);
  if (type.kind !== 'struct') throw invalid(`expected a struct, got ${typeName(type)}`, []);
  return type;
}

export function invalid(message: string, path: Path, code: IssueCode = 'syntax'): FormatError {
  return formatError("the schema is not in Spark's JSON form", code, message, path);
}

function readType(json: unknown, path: Path): DataType {
  if (typeof json === 'string') return readAtom(json, path);
  const node = readNode(json, 'a type', path);
  const tag = node.type ?? node.kind;
  // A user-defined type is stored as its SQL type, which counts as one more level.
  const isLevel = tag === 'array' || tag === 'map' || tag === 'struct' || tag === 'udt';
  if (isLevel && path.length > MAX_DEPTH) throw invalid(TOO_DEEP, path.slice(0, 1), 'limit');

  switch (tag) {
    case 'array':
      return {
        kind: 'array',
        elementType: readType(node.elementType, [...path, ANY_ITEM]),
        containsNull: readFlag(node, 'containsNull', path),
      };
    case 'map':
      return {
        kind: 'map',
        keyType: readType(node.keyType, [...path, ANY_KEY]),
        valueType: readType(node.valueType, [...path, ANY_ITEM]),
        valueContainsNull: readFlag(node, 'valueContainsNull', path),
      };
    case 'struct':
      if (!Array.isArray(node.fields)) throw invalid('a struct needs an array of "fields"', path);
      return { kind: 'struct', fields: Array.from(node.fields, (field) => readField(field, path)) };
    case 'udt':
      return readType(node.sqlType, [...path, 'sqlType']);
    default:
      if (typeof node.kind !== 'string') throw invalid(`unknown type ${describeValue(tag)}`, path);
      return readAtom(typeName(node as unknown as DataType), path);
  }
}

function readField(json: unknown, parent: Path): StructField {
  const node = readNode(json, 'a field', parent);
  if (typeof node.name !== 'string') throw invalid('a field needs a "name"', parent);
  const path = [...parent, node.name];
  return {
    name: node.name,
    type: readType(node.type, path),
    nullable: readFlag(node, 'nullable', path),
    metadata: { ...readNode(node.metadata ?? {}, 'an object of metadata', path) },
  };
}

function readAtom(name: string, path: Path): DataType {
  const kind = SIMPLE_KINDS.find((simple) => simple === name);
  if (kind !== undefined) return { kind };

  const decimal = /^decimal(?:\(\s*(\d+)\s*,\s*(-?\d+)\s*\))?$/.exec(name);
  if (decimal) {
    const [precision, scale] = [Number(decimal.at(1) ?? 10), Number(decimal.at(2) ?? 0)];
    const problem = decimalProblem(precision, scale);
    if (problem !== undefined) throw invalid(problem, path);
    return { kind: 'decimal', precision, scale };
  }

  const char = /^(char|varchar)\(\s*(\d{1,9})\s*\)$/.exec(name);
  if (char) return { kind: char[1] === 'char' ? 'char' : 'varchar', length: Number(char[2]) };
  if (UNSUPPORTED_NAME.test(name)) return { kind: 'unsupported', name };
  throw invalid(`unknown type ${describeValue(name)}`, path);
}

function readNode(json: unknown, what: string, path: Path): Node {
  if (typeof json === 'object' && json !== null && !Array.isArray(json)) return json as Node;
  throw invalid(`expected ${what}, got ${describeValue(json)}`, path);
}

function readFlag(node: Node, key: string, path: Path): boolean {
  const flag = node[key] ?? true;
  if (typeof flag === 'boolean') return flag;
  throw invalid(`"${key}" must be true or false, not ${describeValue(flag)}`, path);
}
