// Spark's stateful step takes no initial state. So the states are files in the checkpoint, which a second
// source reads in the first batch, as events that sort before all others.
import { physicalSchema } from '#dataset';
import { coreOf } from '#encoder';
import { encodeLists } from '#formats';
import { initialStates, type Pipeline } from '#stream';
import { typedRows, type Cluster } from '../cluster.js';
import { readStream, write, type Relation } from '../connect/index.js';
import { asInitialState } from '../executor/order.js';
import { KEYED_EVENTS } from '../executor/streaming.js';
import { exactPaths, hasEntry } from '../listing.js';
import { deletePath } from '../publish.js';
import { unsupported } from '../unsupported.js';

const FOLDER = 'initial';

interface InitialEvents {
  readonly events: Relation;
  /** How many this job has stored. */
  readonly count: number;
}

/** The stream of initial states, if the checkpoint has any. A query keeps the sources that it began with. */
export async function initialEvents(
  cluster: Cluster,
  { stateful, checkpoint }: Pipeline,
  isNew: boolean,
  signal: AbortSignal,
): Promise<InitialEvents | undefined> {
  if (stateful?.initial && checkpoint === undefined)
    throw unsupported('initialState without a checkpoint', 'give the job one');
  if (!stateful || checkpoint === undefined) return undefined;
  const { initial, step } = stateful;
  const path = `${checkpoint}/${FOLDER}`;
  const isStored = await hasEntry(cluster, checkpoint, FOLDER);
  if (isNew && isStored) await deletePath(cluster, path);
  if (isNew ? !initial : !isStored) return undefined;

  let count = 0;
  if (isNew && initial) {
    async function* events(
      rows: NonNullable<typeof initial>,
    ): AsyncGenerator<Record<string, unknown>[]> {
      for await (const states of initialStates(cluster, rows, step, signal)) {
        count += states.length;
        yield states.map(({ key, bytes }) => ({ key, event: asInitialState(bytes), time: null }));
      }
    }
    const stored = await cluster.store(
      encodeLists(events(initial), coreOf(KEYED_EVENTS)),
      KEYED_EVENTS.schema,
    );
    await cluster.withWriter(stored, signal, (writer, plan) =>
      cluster.session.command(write(typedRows(writer, plan), { format: 'parquet', path }), signal),
    );
  }
  const schema = physicalSchema(KEYED_EVENTS.schema);
  const paths = exactPaths([{ file: path }]);
  return { events: readStream({ format: 'parquet', schema, paths }), count };
}
