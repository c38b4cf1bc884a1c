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

export type Udf = ValueOf<typeof Udf>;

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

const Named = message({ name: string(1) });

export const SnapshotId = message({ id: string(1) });

/** The relations that have no input. */
const SOURCES = {
  read: message({ dataSource: DataSource(2), isStreaming: bool(3) })(2),
  sql: message({ query: string(1), namedArguments: map(4, Expression) })(10),
  local: message({ data: bytes(1), schema: string(2) })(11),
  snapshot: SnapshotId(37),
  cachedChunks: message({ dataHashes: repeated(string(1)), schemaHash: string(2) })(45),
  catalog: message({ dropTempView: Named(15), dropGlobalTempView: Named(16) })(200),
};

type Fields<F extends Parameters<typeof message>[0]> = ValueOf<ReturnType<typeof message<F>>>;

/** The relations that have one input, without that. */
const UNARY = {
  project: { expressions: repeated(Expression(3)) },
  filter: { condition: Expression(2) },
  limit: { count: int32(2) },
  tail: { count: int32(2) },
  coalesce: { partitions: int32(2) },
  mapPartitions: { udf: Udf(2) },
  collectMetrics: { name: string(2), metrics: repeated(Expression(3)) },
  withWatermark: { column: string(2), delay: string(3) },
  withState: {
    keys: repeated(Expression(2)),
    udf: Udf(3),
    outputSchema: string(4),
    stateSchema: string(5),
    outputMode: string(6),
    timeout: string(7),
  },
};

type Unary = {
  readonly [Name in keyof typeof UNARY]?:
    (Fields<(typeof UNARY)[Name]> & { readonly input?: Relation | undefined }) | undefined;
};

export interface Relation extends Fields<typeof SOURCES>, Unary {}

const input = lazy(1, (): Message<Relation> => Relation);

const Relation: Message<Relation> = message({
  ...SOURCES,
  project: message({ input, ...UNARY.project })(3),
  filter: message({ input, ...UNARY.filter })(4),
  limit: message({ input, ...UNARY.limit })(8),
  coalesce: message({ input, ...UNARY.coalesce })(17),
  tail: message({ input, ...UNARY.tail })(22),
  mapPartitions: message({ input, ...UNARY.mapPartitions })(28),
  collectMetrics: message({ input, ...UNARY.collectMetrics })(29),
  withWatermark: message({ input, ...UNARY.withWatermark })(33),
  withState: message({ input, ...UNARY.withState })(34),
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

const StartStream = message({
  input,
  format: string(2),
  options: map(3, string),
  partitionBy: repeated(string(4)),
  interval: string(5),
  availableNow: bool(6),
  path: string(11),
});

export const QueryId = message({ id: string(1), runId: string(2) });

const QueryCommand = message({
  query: QueryId(1),
  lastProgress: bool(3),
  recentProgress: bool(4),
  stop: bool(5),
  awaitTermination: message({ millis: int64(2) })(9),
});
export type QueryCommand = ValueOf<typeof QueryCommand>;

const StorageLevel = message({
  useDisk: bool(1),
  useMemory: bool(2),
  deserialized: bool(4),
  replication: int32(5),
});

export const Plan = message({
  root: Relation(1),
  command: message({
    write: WriteOperation(2),
    createView: message({ input, name: string(2), isGlobal: bool(3), replace: bool(4) })(3),
    sql: message({ input: Relation(6) })(5),
    startStream: StartStream(6),
    query: QueryCommand(7),
    queries: message({ listActive: bool(1) })(9),
    checkpoint: message({ input, isLocal: bool(2), isEager: bool(3), level: StorageLevel(4) })(14),
    dropSnapshot: message({ snapshot: SnapshotId(1) })(15),
  })(2),
});
export type Plan = ValueOf<typeof Plan>;

/** A plan that is run for its effect. Spark has some of them as relations. */
export type Command = Plan;
