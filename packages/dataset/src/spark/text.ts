import { Readable } from 'node:stream';
import { rowEncoder, type Batch } from '#encoder';
import { streamedBatches } from '#formats';
import type { StructType } from '#schema';
import { loosened, structOf } from '../plan/node.js';
import { textPlan, type Plan, type PlanOf, type Text } from '../plan/plan.js';
import { rowTypeOf } from '../row-type.js';
import { QUERY_KEYWORDS, keywordOf } from '../sql/template.js';
import { SqlWriter, standInsOf } from '../sql/writer.js';
import { runStep } from '../steps/step.js';
import { relationOf, type Cluster } from './cluster.js';
import { committing, withTableLock } from './commit.js';
import { SparkError } from './connect/index.js';
import { SPARK } from './dialect.js';

const SYNTAX_ERROR = '42601';

/** What a statement that can change a setting starts with. */
const MAY_SET = ['set', 'reset', 'execute'];

/** Its group is the last part of the table's name. */
const INSERTION = /\binsert\s+(?:into|overwrite)\s+(?:table\s+)?(?:[\w`]+\.)*([\w`]+)/i;

/** The plan of a query, which is not run; or that of what any other statement gave, which is. */
export async function planText(cluster: Cluster, text: Text, signal: AbortSignal): Promise<Plan> {
  const untyped = textPlan(text, structOf([]));
  const standIns = standInsOf(SPARK, untyped);
  const writer = new SqlWriter(SPARK, standIns);
  const probe = writer.finish(`SELECT * FROM (${writer.textQuery(text)}) AS t`);
  const keyword = keywordOf(text, SPARK);
  try {
    if (QUERY_KEYWORDS.includes(keyword)) {
      return textPlan(
        text,
        loosened(await cluster.session.schemaOf(relationOf(probe))) as StructType,
      );
    }
  } catch (error) {
    if (!(error instanceof SparkError) || error.sqlState !== SYNTAX_ERROR) throw error;
  }

  // It is no query, or else Spark will now say what is wrong with the user's own text.
  const streams: Uint8Array[] = [];
  await cluster.withWriter(untyped, signal, async (own, plan) => {
    const statement = own.finish(own.statement((plan as PlanOf<'text'>).text));
    const relation = relationOf(statement);
    const run = async (): Promise<void> => {
      for await (const stream of cluster.session.run(relation, signal)) streams.push(stream);
    };
    const table = INSERTION.exec(statement.sql)?.[1];
    const action = (): Promise<void> => committing('the statement', run);
    await (table ? withTableLock(cluster, table, signal, action) : action());
  });
  if (MAY_SET.includes(keyword)) await cluster.session.settings.recheck(keyword === 'reset');
  const batches: Batch[] = [];
  for (const stream of streams)
    for await (const batch of streamedBatches([stream])) batches.push(batch);
  const encoder = rowEncoder(loosened(batches.at(0)?.schema ?? structOf([])) as StructType);
  const rows = runStep({ kind: 'bind', output: rowTypeOf(encoder) }, Readable.from(batches));
  // Nothing more is asked of the server, which could now fail a statement that has had its effect.
  return cluster.storeOnUse(rows, encoder.schema);
}
