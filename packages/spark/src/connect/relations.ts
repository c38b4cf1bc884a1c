import { formatSchema, formatType, type StructType } from '#schema';
import { literalMessage, needsCast, type Argument } from './literals.js';
import type { Relation } from './messages.js';

const MARKER_OR_OPAQUE = new RegExp(
  [
    /\b[rR](?:'[^']*'|"[^"]*")/, // a raw string
    /'(?:[^'\\]|\\[^])*'|"(?:[^"\\]|\\[^])*"/, // a string
    /`[^`]*`/, // a name
    /--.*|\/\*[^]*?\*\//, // a comment
    /(?<![\w:`)\]]):(\w+)/, // a marker, but no `a::INT` or `variant:field`
  ]
    .map((pattern) => pattern.source)
    .join('|'),
  'g',
);

export interface ReadTarget {
  /** Spark's name for it: `parquet`, `csv`, `json`, `jdbc` and so on. */
  readonly format: string;
  readonly options?: Readonly<Record<string, string>> | undefined;
  readonly schema?: StructType | undefined;
  /** As the server sees them. */
  readonly paths?: readonly string[] | undefined;
  /** For JDBC: a condition in the server's SQL for each partition. */
  readonly predicates?: readonly string[] | undefined;
}

/** A query, which refers to each argument as `:name`. Other statements go in `sqlCommand`. */
export function sql(text: string, args: Readonly<Record<string, Argument>> = {}): Relation {
  const namedArguments = Object.fromEntries(
    Object.entries(args).map(([name, argument]) => [
      name,
      { literal: literalMessage(name, argument) },
    ]),
  );
  return { sql: { query: withCasts(text, args), namedArguments } };
}

function withCasts(text: string, args: Readonly<Record<string, Argument>>): string {
  return text.replace(MARKER_OR_OPAQUE, (token, name: string | undefined) => {
    const type = name !== undefined && Object.hasOwn(args, name) ? args[name].type : undefined;
    return type && needsCast(type) ? `CAST(${token} AS ${formatType(type)})` : token;
  });
}

export function readSource({ schema, ...rest }: ReadTarget): Relation {
  const dataSource = { ...rest, schema: schema && formatSchema(schema, 'json') };
  return { read: { dataSource } };
}

export function readStream(source: ReadTarget): Relation {
  return { read: { ...readSource(source).read, isStreaming: true } };
}

/** A stream's progress then has these aggregates of each batch, under `name`. Each is SQL. */
export function observed(input: Relation, name: string, aggregates: readonly string[]): Relation {
  return {
    collectMetrics: { input, name, metrics: aggregates.map((text) => ({ sql: { text } })) },
  };
}

/** Each of `columns` is SQL. */
export function select(input: Relation, columns: readonly string[]): Relation {
  return { project: { input, expressions: columns.map((text) => ({ sql: { text } })) } };
}

export function where(input: Relation, text: string): Relation {
  return { filter: { input, condition: { sql: { text } } } };
}

export function first(input: Relation, count: number): Relation {
  return { limit: { input, count } };
}

export function last(input: Relation, count: number): Relation {
  return { tail: { input, count } };
}

/** In at most so many. */
export function inPartitions(input: Relation, partitions: number): Relation {
  return { coalesce: { input, partitions } };
}

/** Unlike `inPartitions`, it leaves the steps before it their own tasks. */
export function shuffledIntoOne(input: Relation): Relation {
  return { coalesce: { input, partitions: 1, shuffle: true } };
}

const UNION = 2;

/** By position. */
export function unionAll(left: Relation, right: Relation): Relation {
  return { setOperation: { left, right, kind: UNION, isAll: true } };
}
