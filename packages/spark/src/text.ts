import { Readable } from 'node:stream';
import {
  QUERY_KEYWORDS,
  SqlWriter,
  checkedText,
  keywordOf,
  physicalType,
  rowTypeOf,
} from '#dataset';
import { runStep, emptyTablesOf, structOf, textPlan } from '#dataset';
import type { Plan, PlanOf, Statement, Text } from '#dataset';
import { rowEncoder, type Batch } from '#encoder';
import { streamedBatches } from '#formats';
import type { StructType } from '#schema';
import { relationOf, type Cluster } from './cluster.js';
import { committing, withTableLock } from './commit.js';
import { SparkError } from './connect/index.js';
import { SPARK } from './dialect.js';

const SYNTAX_ERROR = '42601';

/** What a statement that can change a setting starts with. */
const MAY_SET = ['set', 'reset', 'execute'];

/** Its groups are the position of the parameter that names the table, or else that name. */
const INSERTION =
  /\binsert\s+(?:into|overwrite)\s+(?:table\s+)?(?:identifier\s*\(\s*:p(\d+)|([\w`.]+))/i;

/** The plan of a query, which is not run; or that of what any other statement gave, which is. */
export async function planText(cluster: Cluster, text: Text, signal: AbortSignal): Promise<Plan> {
  const describe = async (now: Text): Promise<StructType> => {
    const writer = new SqlWriter(SPARK, emptyTablesOf(SPARK, textPlan(now, structOf([]))));
    const probe = writer.finish(`SELECT * FROM (${writer.textQuery(now)}) AS t`);
    return physicalType(await cluster.session.schemaOf(relationOf(probe))) as StructType;
  };
  const keyword = keywordOf(text, SPARK);
  try {
    if (QUERY_KEYWORDS.includes(keyword)) return checkedText(text, await describe(text), describe);
  } catch (error) {
    if (!(error instanceof SparkError) || error.sqlState !== SYNTAX_ERROR) throw error;
  }

  // It is no query, or else Spark will now say what is wrong with the user's own text.
  const streams: Uint8Array[] = [];
  await cluster.withWriter(textPlan(text, structOf([])), signal, async (own, plan) => {
    const statement = own.finish(own.statement((plan as PlanOf<'text'>).text));
    const relation = relationOf(statement);
    const run = async (): Promise<void> => {
      for await (const stream of cluster.session.run(relation, signal)) streams.push(stream);
    };
    const table = insertedTable(statement);
    const action = (): Promise<void> => committing('the statement', run);
    await (table ? withTableLock(cluster, table, signal, action) : action());
  });
  if (MAY_SET.includes(keyword)) await cluster.session.settings.recheck(keyword === 'reset');
  const batches: Batch[] = [];
  for (const stream of streams)
    for await (const batch of streamedBatches([stream])) batches.push(batch);
  const encoder = rowEncoder(physicalType(batches.at(0)?.schema ?? structOf([])) as StructType);
  const rows = runStep({ kind: 'bind', output: rowTypeOf(encoder) }, Readable.from(batches));
  // Nothing more is asked of the server, which could now fail a statement that has had its effect.
  return cluster.storeOnUse(rows, encoder.schema);
}

function insertedTable({ sql, parameters }: Statement): string | undefined {
  const groups: (string | undefined)[] = INSERTION.exec(sql) ?? [];
  const [, position, name] = groups;
  const named = position === undefined ? name : parameters.at(Number(position) - 1)?.cell;
  return typeof named === 'string' ? named : undefined;
}
