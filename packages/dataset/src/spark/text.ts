import { Readable } from 'node:stream';
import { rowEncoder, type Batch } from '#encoder';
import type { StructType } from '#schema';
import { loosened, structOf } from '../plan/node.js';
import { textPlan, type Plan, type Text } from '../plan/plan.js';
import { rowTypeOf } from '../row-type.js';
import { QUERY_KEYWORDS, keywordOf } from '../sql/template.js';
import { SqlWriter, standInsOf } from '../sql/writer.js';
import { runStep } from '../steps/step.js';
import { relationOf, type Cluster } from './cluster.js';
import { SparkError } from './connect/index.js';
import { SPARK } from './dialect.js';

const SYNTAX_ERROR = '42601';

/** The plan of a query, which is not run; or that of what any other statement gave, which is. */
export async function planText(cluster: Cluster, text: Text, signal: AbortSignal): Promise<Plan> {
  const untyped = textPlan(text, structOf([]));
  const standIns = standInsOf(SPARK, untyped);
  const writer = new SqlWriter(SPARK, standIns);
  const probe = writer.finish(`SELECT * FROM (${writer.textQuery(text)}) AS t`);
  try {
    if (QUERY_KEYWORDS.includes(keywordOf(text, SPARK))) {
      return textPlan(
        text,
        loosened(await cluster.session.schemaOf(relationOf(probe))) as StructType,
      );
    }
  } catch (error) {
    if (!(error instanceof SparkError) || error.sqlState !== SYNTAX_ERROR) throw error;
  }

  // It is no query, or else Spark will now say what is wrong with the user's own text.
  const batches: Batch[] = [];
  await cluster.withWriter(untyped, signal, async (own) => {
    const relation = relationOf(own.finish(own.statement(text)));
    for await (const batch of cluster.batches(relation, undefined, signal)) batches.push(batch);
  });
  const encoder = rowEncoder(loosened(batches.at(0)?.schema ?? structOf([])) as StructType);
  const rows = runStep({ kind: 'bind', output: rowTypeOf(encoder) }, Readable.from(batches));
  return cluster.store(rows, encoder.schema);
}
