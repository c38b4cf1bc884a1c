import { columnName, coreOfType, physicalSchema, type Plan, type RowType } from '#dataset';
import type { StructType } from '#schema';
import type { Cluster } from '../../cluster.js';
import { observed, select, where, type QueryProgress, type Relation } from '../../connect/index.js';
import { rankedSchema } from '../../executor/order.js';
import type { SourceJob } from '../../executor/streaming.js';

/** A batch's metrics: how many rows were read, and the JSON of its notes, with commas between. */
const ROWS_IN = 'rowsmith_in';

/** The rows that a job reads from its input on the executors. They may keep their ranks. */
export async function countedRows(
  cluster: Cluster,
  input: Relation,
  inputSchema: StructType,
  job: SourceJob,
  type: RowType,
  isRanked: boolean,
): Promise<Plan> {
  const { schema: own } = coreOfType(type);
  const rows = await cluster.pipe(
    input,
    inputSchema,
    { ...job, streaming: true },
    rankedSchema(own),
  );
  const rank = columnName(own.fields.length);
  const isNote = `startswith(${rank}, '{')`;
  const counted = observed(rows, ROWS_IN, [
    `count_if(NOT ${isNote}) AS count`,
    `array_join(collect_list(if(${isNote}, ${rank}, NULL)), ',') AS notes`,
  ]);
  const schema = isRanked ? rankedSchema(own) : own;
  const columns = physicalSchema(schema).fields.map(({ name }) => name);
  return cluster.addSource(schema, () =>
    Promise.resolve(select(where(counted, `NOT ${isNote}`), columns)),
  );
}

export function rowsIn({ observedMetrics }: QueryProgress): number {
  return Number(observedMetrics?.[ROWS_IN]?.values[0] ?? 0);
}

export function notesIn<Note>({ observedMetrics }: QueryProgress): Note[] {
  return JSON.parse(
    `[${(observedMetrics?.[ROWS_IN]?.values[1] as string | undefined) ?? ''}]`,
  ) as Note[];
}
