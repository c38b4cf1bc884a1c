export { untilAborted } from './abort.js';
export { copyOptions } from './copy-options.js';
export type { GroupKey, Key, Plain } from './dataset-types.js';
export { Dataset, frameIn } from './dataset.js';
export type { Grouped, KeyedDataset, SinkOptions } from './dataset.js';
export type { Engine } from './engine.js';
export { count, denseRank, lit, rank, rowNumber, when } from './expression/exported.js';
export { decimal } from './expression/numbers.js';
export { orNull } from './expression/term.js';
export type { Columns, ConditionOf, Expr, Fields, Selection, Values } from './expression/types.js';
export { memberNamed, membersOf, queryMismatch, readableType } from './frame/frame.js';
export { typeOfMembers, untypedFrame } from './frame/frame.js';
export type { Frame } from './frame/frame.js';
export type { JoinType } from './frame/join.js';
export { checkFunction, keyMember } from './frame/steps.js';
export { locationOf } from './location.js';
export { MaterializedTables } from './materialized-tables.js';
export { conform } from './plan/conform.js';
export { constant, entriesType } from './plan/containers.js';
export { failureIn, withGuards, type Guard } from './plan/guards.js';
export { cast, columnNodes, condition, containsType, isKnown, isSameType } from './plan/node.js';
export { literal, physicalType, structOf } from './plan/node.js';
export type { Node } from './plan/node.js';
export { columnName, hasPlainNames, physicalRows, physicalSchema } from './plan/physical.js';
export { withSchema } from './plan/physical.js';
export { over, plansToMaterialize, plansWhere, sourcePlan, tablePlan } from './plan/plan.js';
export { hasEqualKeys, textPlan } from './plan/plan.js';
export type { Plan, PlanOf, Pushdown, Text } from './plan/plan.js';
export { prepared } from './plan/prepare.js';
export { pushdownOf, pushdownsOf } from './plan/pushdown.js';
export { bindFiles, checkedText } from './plan/refresh.js';
export { checkDefaults, coreOfType, defaultCell, encoderOfType, fieldsOf } from './row-type.js';
export { inferredType, rowTypeOf } from './row-type.js';
export type { RowType } from './row-type.js';
export { Session, type ActionOptions } from './session.js';
export { formatTable } from './show.js';
export { CONNECTORS, DATABASE_SCHEMES, SQL_SOURCES, connectorOf } from './sources/connectors.js';
export {
  boundScans,
  folderLiterals,
  canUseEngineReader,
  groupedBy,
  typeOfParts,
} from './sources/parquet.js';
export { withPlainParquet } from './sources/parquet.js';
export type { ParquetPart, Scan } from './sources/parquet.js';
export {
  TableScan,
  fetchedBatches,
  type Fetch,
  type TableReadOptions,
} from './sources/table-scan.js';
export { itemName, type Dialect } from './sql/dialect.js';
export { QUERY_KEYWORDS, keywordOf, textOfTemplate } from './sql/template.js';
export { SqlWriter, emptyQuery, emptyTablesOf } from './sql/writer.js';
export type { Parameter, Statement, Tables } from './sql/writer.js';
export { extraArgsOf, frozen, type ExtraArgs, type StepOptions } from './steps/args.js';
export { cellsOf, decoded } from './steps/rows.js';
export { iterable, refusePromise, runStep, type Step, type UserFunction } from './steps/step.js';
export { userError } from './steps/user-error.js';
export { readTable, type TableName } from './tables.js';
