// A pipeline as Structured Streaming runs it. What passes through its stateful step is bytes, so
// that step has the same schemas whatever the user's types become, and Spark never refuses an upgrade.
import { columnNodes, coreOfType, type Plan } from '#dataset';
import { filledIn, type Pipeline, type StateStep, type Version } from '#stream';
import { typedRows, type Cluster } from '../cluster.js';
import { committing } from '../commit.js';
import { StreamingQuery, observed, select, trackInNode, type Relation } from '../connect/index.js';
import type { StreamWriter } from '../connect/index.js';
import { rankedSchema } from '../executor/order.js';
import { BYTE_ROWS, KEYED_EVENTS } from '../executor/streaming.js';
import { fileWriter } from '../write-files.js';
import { sourceRows } from './source.js';

export const ROWS_OUT = 'rowsmith_out';

export const MAY_BE_RUNNING =
  'It may still be running on the server. A job with the same checkpoint takes over from it.';

const TIMEOUTS = {
  none: 'NoTimeout',
  processingTime: 'ProcessingTimeTimeout',
  eventTime: 'EventTimeTimeout',
} as const;

export async function startQuery(
  cluster: Cluster,
  pipeline: Pipeline,
  versions: readonly Version[],
): Promise<StreamingQuery> {
  const { source, stateful } = pipeline;
  const rows = await sourceRows(cluster, source, stateful !== undefined);
  if (!stateful) return startWriting(cluster, pipeline, rows);

  const { step } = stateful;
  const events = withRanks(stateful.events, rows);
  return cluster.withWriter(events, undefined, async (writer) => {
    const bytes = await tracked(cluster, typedRows(writer, events), events, step, versions);
    const { schema } = coreOfType(step.output);
    const job = { kind: 'fromBytes', output: step.output, streaming: true } as const;
    const results = cluster.addSource(schema, () =>
      cluster.pipe(bytes, BYTE_ROWS.schema, job, schema),
    );
    return startWriting(cluster, pipeline, results);
  });
}

/** The chain over `source`, with each step passing on the last column of that. */
function withRanks(chain: Plan, source: Plan): Plan {
  if (chain.inputs.length === 0) return source;
  const input = withRanks(chain.inputs[0], source);
  const plan = { ...chain, schema: rankedSchema(chain.schema), inputs: [input] };
  if (plan.op === 'step') return { ...plan, step: Object.assign({ streaming: true }, plan.step) };
  if (plan.op !== 'project') return plan;
  return { ...plan, nodes: [...plan.nodes, ...columnNodes(input.schema).slice(-1)] };
}

async function tracked(
  cluster: Cluster,
  rows: Relation,
  { schema }: Plan,
  step: StateStep,
  versions: readonly Version[],
): Promise<Relation> {
  const { input, keyAt, watermark } = step;
  const keying = { kind: 'keyEvents', input, keyAt, watermark, streaming: true } as const;
  const keyed = await cluster.pipe(rows, schema, keying, KEYED_EVENTS.schema);
  const time = watermark ? ['timestamp_millis(c2) AS time'] : [];
  return trackInNode(select(keyed, ['c0 AS key', 'c1 AS event', ...time]), {
    ...(await cluster.programFor({ ...step, versions })),
    timeout: TIMEOUTS[step.timeout],
    delay: watermark?.delay,
  });
}

function startWriting(cluster: Cluster, pipeline: Pipeline, input: Plan): Promise<StreamingQuery> {
  const { sink, checkpoint, trigger } = pipeline;
  const { type } = pipeline.output;
  const plan = filledIn(pipeline.output.plan, () => input);
  const location = checkpoint === undefined ? {} : { checkpointLocation: checkpoint };

  if (sink.kind === 'console') {
    // Spark's console is the server's. The rows come here in its reports of progress instead.
    const count = sink.numRows + 1;
    return cluster.withWriter(plan, undefined, async (writer) => {
      const job = { kind: 'firstToBytes', input: type, count, streaming: true } as const;
      const bytes = await cluster.pipe(typedRows(writer, plan), plan.schema, job, BYTE_ROWS.schema);
      const metrics = [
        'count(*) AS count',
        `array_join(slice(collect_list(hex(c0)), 1, ${count}), ',') AS first`,
      ];
      const target = { format: 'noop', options: location, trigger };
      return start(cluster, observed(bytes, ROWS_OUT, metrics), target);
    });
  }

  const files = fileWriter(cluster, { plan, type }, sink.path, sink.options);
  return cluster.withWriter(files.plan, undefined, async (writer) => {
    const rows = observed(typedRows(writer, files.plan), ROWS_OUT, ['count(*) AS count']);
    const options = { ...files.target.options, ...location };
    const target = { ...files.target, options, path: sink.path, trigger };
    return start(cluster, await files.cells(rows), target);
  });
}

function start(
  { session }: Cluster,
  rows: Relation,
  target: StreamWriter,
): Promise<StreamingQuery> {
  return committing(
    'the stream',
    () => StreamingQuery.start(session, rows, target),
    MAY_BE_RUNNING,
  );
}
