import { itemName, physicalType, type Dialect, type Node } from '#dataset';
import { formatType, type ArrayType, type DataType, type StructType } from '#schema';

function quote(name: string): string {
  return `\`${name.replaceAll('`', '``')}\``;
}

function typeName(type: DataType): string {
  return formatType(physicalType(type));
}

function expression(node: Node, args: readonly string[]): string | undefined {
  const cast = (sql: string): string => `CAST(${sql} AS ${typeName(node.type)})`;
  // eslint-disable-next-line @typescript-eslint/switch-exhaustiveness-check -- a dialect spells only its differences
  switch (node.op) {
    case 'fail':
      return cast(`raise_error(${args[0]})`);
    case 'pinned':
      // Spark moves any condition that it takes to be deterministic, even below a join or a filter.
      return `CASE WHEN spark_partition_id() >= 0 THEN ${args[0]} END`;
    case 'position':
      return 'monotonically_increasing_id()';
    case 'array':
      return cast(`array(${args.join(', ')})`);
    case 'list': {
      const isBinary = (node.type as ArrayType).elementType.kind === 'binary';
      return cast(`from_json(${args[0]}, 'array<${isBinary ? 'binary' : 'string'}>')`);
    }
    case 'inList':
      // Outside a WHERE, Spark's subquery gives false for a null.
      return `CASE WHEN ${args[0]} IS NOT NULL THEN ${args[0]} IN (SELECT explode(${args[1]})) END`;
    case 'struct': {
      const { fields } = node.type as StructType;
      return `struct(${args.map((arg, at) => `${arg} AS ${quote(fields[at].name)}`).join(', ')})`;
    }
    case 'each':
      return `transform(${args[0]}, ${itemName(node.depth)} -> ${args[1]})`;
    case 'any':
      return `exists(${args[0]}, ${itemName(node.depth)} -> ${args[1]})`;
    default:
      return undefined;
  }
}

export const SPARK: Dialect = {
  name: 'spark',
  quote,
  typeName,
  parameter: (position) => `:p${position}`,
  expression,
  bind: (values, body) =>
    `transform(array(struct(${values.map((sql, at) => `${sql} AS v${at}`).join(', ')})), bound -> ${body})[0]`,
  explode: 'explode',
  bytesText: (bytes) => bytes.toString('base64'),
  semiPrefix: 'LEFT ',
  clusterClause: 'CLUSTER BY',
  marker: /(?<![\w:]):p\d+\b/,
  byBytes: '',
  inertText:
    /\br'[^']*'|\br"[^"]*"|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`[^`]*`|--[^\n]*|\/\*.*?\*\//gis,
};
