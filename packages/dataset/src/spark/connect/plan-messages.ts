// The messages in use from Spark Connect's expressions.proto, relations.proto and commands.proto.
import { WireType } from './type-messages.js';
import { bool, bytes, double, float, int32, int64, string } from './wire.js';
import { lazy, map, message, repeated, type Message, type ValueOf } from './wire.js';

const Literal = message({
  null: WireType(1),
  binary: bytes(2),
  boolean: bool(3),
  byte: int32(4),
  short: int32(5),
  integer: int32(6),
  long: int64(7),
  float: float(10),
  double: double(11),
  decimal: message({ value: string(1), precision: int32(2), scale: int32(3) })(12),
  string: string(13),
  timestamp_ntz: int64(18),
});
export type Literal = ValueOf<typeof Literal>;

const Expression = message({ literal: Literal(1), sql: message({ text: string(1) })(4) });
type Expression = ValueOf<typeof Expression>;

const PythonUdf = message({
  outputType: WireType(1),
  evalType: int32(2),
  command: bytes(3),
  pythonVersion: string(4),
});

const Udf = message({
  name: string(1),
  deterministic: bool(2),
  arguments: repeated(Expression(3)),
  python: PythonUdf(4),
});

const DataSource = message({
  format: string(1),
  schema: string(2),
  options: map(3, string),
  paths: repeated(string(4)),
});

/** The relations that have no input. */
const SOURCES = {
  read: message({ dataSource: DataSource(2) })(2),
  sql: message({ query: string(1), namedArguments: map(4, Expression) })(10),
  local: message({ data: bytes(1), schema: string(2) })(11),
  cachedChunks: message({ dataHashes: repeated(string(1)), schemaHash: string(2) })(45),
  catalog: message({ dropTempView: message({ name: string(1) })(15) })(200),
};

interface Unary {
  readonly input?: Relation | undefined;
}

export interface Relation extends ValueOf<ReturnType<typeof message<typeof SOURCES>>> {
  readonly project?:
    (Unary & { readonly expressions?: readonly Expression[] | undefined }) | undefined;
  readonly limit?: (Unary & { readonly count?: number | undefined }) | undefined;
  readonly coalesce?: (Unary & { readonly partitions?: number | undefined }) | undefined;
  readonly mapPartitions?: (Unary & { readonly udf?: ValueOf<typeof Udf> | undefined }) | undefined;
}

const input = lazy(1, (): Message<Relation> => Relation);

const Relation: Message<Relation> = message({
  ...SOURCES,
  project: message({ input, expressions: repeated(Expression(3)) })(3),
  limit: message({ input, count: int32(2) })(8),
  coalesce: message({ input, partitions: int32(2) })(17),
  mapPartitions: message({ input, udf: Udf(2) })(28),
});

const WriteOperation = message({
  input,
  format: string(2),
  path: string(3),
  table: message({ name: string(1), saveMethod: int32(2) })(4),
  mode: int32(5),
  partitionBy: repeated(string(7)),
  options: map(9, string),
});

export const Plan = message({
  root: Relation(1),
  command: message({
    write: WriteOperation(2),
    createView: message({ input, name: string(2), replace: bool(4) })(3),
    sql: message({ input: Relation(6) })(5),
  })(2),
});
export type Plan = ValueOf<typeof Plan>;

/** A plan that is run for its effect. Spark has some of them as relations. */
export type Command = Plan;
