// A pipeline as Structured Streaming runs it. What passes through its stateful step is bytes, so
// that step has the same schemas whatever the user's types become, and Spark never refuses an upgrade.
import { columnNodes, coreOfType, type Plan } from '#dataset';
import { withInput, type Pipeline, type StateStep, type Version } from '#stream';
import { typedRows, type Cluster } from '../cluster.js';
import { committing } from '../commit.js';
import { StreamingQuery, select, trackInNode, unionAll, type Relation } from '../connect/index.js';
import { rankedSchema } from '../executor/order.js';
import { BYTE_ROWS, KEYED_EVENTS } from '../executor/streaming.js';
import type { Endpoints, StartQuery } from './endpoint.js';

export const MAY_BE_RUNNING =
  'It may still be running on the server. A job with the same checkpoint takes over from it.';

const TIMEOUTS = {
  none: 'NoTimeout',
  processingTime: 'ProcessingTimeTimeout',
  eventTime: 'EventTimeTimeout',
} as const;

interface StateInput {
  readonly versions: readonly Version[];
  /** A stream of keyed events that hold the initial states. */
  readonly initial: Relation | undefined;
}

export async function startQuery(
  cluster: Cluster,
  pipeline: Pipeline,
  { source, sink }: Endpoints,
  state: StateInput,
): Promise<StreamingQuery> {
  const { stateful, output, checkpoint, trigger } = pipeline;
  const location = checkpoint === undefined ? {} : { checkpointLocation: checkpoint };
  const start: StartQuery = (rows, target) => {
    const writer = { ...target, options: { ...target.options, ...location }, trigger };
    const starting = (): Promise<StreamingQuery> =>
      StreamingQuery.start(cluster.session, rows, writer);
    return committing('the stream', starting, MAY_BE_RUNNING);
  };
  const write = (input: Plan): Promise<StreamingQuery> =>
    sink.write(
      withInput(output.plan, () => input),
      start,
    );
  const rows = await source.rows(stateful !== undefined || sink.isOrdered === true);
  if (!stateful)
    return sink.isOrdered ? sink.write(withRanks(output.plan, rows), start) : write(rows);

  const { step } = stateful;
  const events = withRanks(stateful.events, rows);
  return cluster.withWriter(events, undefined, async (writer) => {
    const bytes = await tracked(cluster, typedRows(writer, events), events, step, state);
    const { schema } = coreOfType(step.output);
    const job = { kind: 'fromBytes', output: step.output, streaming: true } as const;
    const results = cluster.addSource(schema, () =>
      cluster.pipe(bytes, BYTE_ROWS.schema, job, schema),
    );
    return write(results);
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
  { versions, initial }: StateInput,
): Promise<Relation> {
  const { input, keysAt, watermark } = step;
  const keying = { kind: 'keyEvents', input, keysAt, watermark, streaming: true } as const;
  const keyed = await cluster.pipe(rows, schema, keying, KEYED_EVENTS.schema);
  const time = watermark ? ['timestamp_millis(c2) AS time'] : [];
  return trackInNode(
    select(initial ? unionAll(keyed, initial) : keyed, ['c0 AS key', 'c1 AS event', ...time]),
    {
      ...(await cluster.programFor({ ...step, versions })),
      timeout: TIMEOUTS[step.timeout],
      delay: watermark?.delay,
    },
  );
}
