// Spark's own connector moves the bytes, and rowsmith reads and writes them on the executors.
import { queryFailure } from '#errors';
import { secretsOf } from '#sql';
import { lostMessages, noSuchTopic, wrongLogin } from '#stream';
import type { KafkaSink, KafkaSource, MessageFormat, Topic } from '#stream';
import { typedRows, type Cluster } from '../../cluster.js';
import {
  first,
  inPartitions,
  observed,
  readSource,
  readStream,
  select,
  sql,
} from '../../connect/index.js';
import { KAFKA_INPUT, KAFKA_OUTPUT, MESSAGE_HASH } from '../../executor/messages.js';
import { checkOnSpark } from '../../read-files.js';
import { ROWS_OUT, type SparkSink, type SparkSource } from '../endpoint.js';
import { warnIfTooNew } from './kafka-age.js';
import { KafkaTails } from './kafka-tails.js';
import { countedRows, rowsIn } from './source-rows.js';

type Options = Record<string, string>;

/** By default, a look at brokers that are not there takes four minutes. */
const IMPATIENT = {
  'kafka.default.api.timeout.ms': '10000',
  'kafka.request.timeout.ms': '10000',
  'fetchOffset.numRetries': '1',
};

export function kafkaSource(
  cluster: Cluster,
  source: KafkaSource,
  signal: AbortSignal,
): SparkSource {
  const { topic, reading, type } = source;
  const common = {
    ...connectionOptions(cluster, topic, reading),
    // Without it, Spark reads aborted messages.
    'kafka.isolation.level': 'read_committed',
    // A consumer reads ahead, and at the end of a log its task would wait half a second for that.
    'kafka.fetch.max.wait.ms': '20',
  };
  const tails = new KafkaTails(cluster, topic, common);
  const options = { ...common, subscribe: topic.name, failOnDataLoss: 'true' };
  return {
    explain: (error) => explain(topic, error),
    // Spark 4.1 fails in its metrics once it has committed a batch that an earlier run had begun.
    isPassing: (error) => String(error).includes('"scala.Option.get()" is null'),
    async check() {
      checkOnSpark(reading.options);
      await checkTopic(cluster, topic, options);
    },
    async resume(checkpoint, batch) {
      if (await tails.resume(checkpoint, signal)) return;
      const messages = readSource({ format: 'kafka', options });
      await warnIfTooNew(cluster, topic, messages, `${checkpoint}/offsets/${batch}`);
    },
    advance: (checkpoint, reports) => tails.advance(checkpoint, reports, signal),
    async rows(isRanked) {
      const { startingOffsets, maxOffsets, skipsTombstones } = source;
      const own = { startingOffsets, maxOffsetsPerTrigger: String(maxOffsets) };
      const all = readStream({ format: 'kafka', options: { ...options, ...own } });
      const job = { ...reading, kind: 'readMessages', topic: topic.name, skipsTombstones } as const;
      // Each task starts a Node process, and a topic may have many more partitions than there are cores.
      const [[, tasks]] = await cluster.rows<string>(sql('SET spark.sql.shuffle.partitions'));
      const messages = select(inPartitions(all, Number(tasks)), [
        'partition',
        'offset',
        'value',
        `${MESSAGE_HASH} AS hash`,
      ]);
      return countedRows(cluster, messages, KAFKA_INPUT.schema, job, type, isRanked);
    },
    onCommit: rowsIn,
  };
}

export function kafkaSink(cluster: Cluster, { topic, writing }: KafkaSink): SparkSink {
  const connection = connectionOptions(cluster, topic, writing);
  const options = { ...connection, topic: topic.name, 'kafka.acks': 'all' };
  const job = { ...writing, kind: 'writeMessages', streaming: true } as const;
  return {
    // Otherwise the job would wait for a topic that is missing, or have the broker create it.
    async check() {
      await checkTopic(cluster, topic, connection).catch((error: unknown) => {
        // The check reads, and the account may be one that can only write.
        if (!String(error).includes('AuthorizationException')) throw error;
      });
      return undefined;
    },
    write: (plan, start) =>
      cluster.withWriter(plan, undefined, async (writer) => {
        const pairs = await cluster.pipe(
          typedRows(writer, plan),
          plan.schema,
          job,
          KAFKA_OUTPUT.schema,
        );
        const messages = select(pairs, ['c0 AS key', 'c1 AS value']);
        return start(observed(messages, ROWS_OUT, ['count(*) AS count']), {
          format: 'kafka',
          options,
        });
      }),
  };
}

function explain(topic: Topic, error: unknown): unknown {
  const text = String(error);
  if (text.includes('UnknownTopicOrPartition')) return noSuchTopic(topic);
  const [, refusal] = /SaslAuthenticationException: (.*)/.exec(text) ?? [];
  if (refusal) return wrongLogin(topic, refusal);
  // Spark's own advice is an option that would skip them.
  if (!/data may have been lost|KAFKA_DATA_LOSS|don't match what are assigned/.test(text))
    return error;
  const cause =
    'retention has deleted offsets before they were read, or the log is shorter than it was: it was cut back, or the topic was made again';
  return lostMessages(topic, cause, error);
}

async function checkTopic(cluster: Cluster, topic: Topic, options: Options): Promise<void> {
  await checkConnector(cluster);
  const messages = readSource({
    format: 'kafka',
    options: { ...options, ...IMPATIENT, subscribe: topic.name },
  });
  await cluster.rows(select(first(messages, 1), ['partition'])).catch((error: unknown) => {
    throw explain(topic, error);
  });
}

async function checkConnector(cluster: Cluster): Promise<void> {
  const options = { 'kafka.bootstrap.servers': 'unused:0', subscribe: 'unused' };
  // This only looks for the class.
  await cluster.session
    .schemaOf(readSource({ format: 'kafka', options }))
    .catch(async (error: unknown) => {
      if (!/find (the )?data source: kafka/i.test(String(error))) throw error;
      const [[build]] = await cluster.rows<string>(sql('SELECT version()'));
      const line = `--packages org.apache.spark:spark-sql-kafka-0-10_2.13:${build.split(' ')[0]}`;
      throw queryFailure('Spark cannot reach Kafka', 'it lacks its Kafka connector', {
        remedies: [`Start the Spark server with: ${line}`],
      });
    });
}

/** Also has the session strike the secrets among them from its errors. */
function connectionOptions(
  cluster: Cluster,
  { brokers, tls, sasl }: Topic,
  { registry }: MessageFormat,
): Options {
  const quoted = (text: string): string => `"${text.replace(/["\\]/g, '\\$&')}"`;
  const module = sasl?.mechanism === 'PLAIN' ? 'plain.PlainLoginModule' : 'scram.ScramLoginModule';
  const settings: Partial<Options> = {
    'bootstrap.servers': brokers.join(),
    // Without it, a client before Kafka 4 tries only the brokers that were up when it last looked.
    'metadata.recovery.strategy': 'rebootstrap',
    'security.protocol': `${sasl ? 'SASL_' : ''}${tls ? 'SSL' : 'PLAINTEXT'}`,
    ...(sasl && {
      'sasl.mechanism': sasl.mechanism,
      'sasl.jaas.config': `org.apache.kafka.common.security.${module} required username=${quoted(sasl.username)} password=${quoted(sasl.password)};`,
    }),
    ...(tls?.ca && { 'ssl.truststore.type': 'PEM', 'ssl.truststore.certificates': tls.ca }),
    ...(tls?.key && {
      'ssl.keystore.type': 'PEM',
      'ssl.keystore.key': tls.key,
      'ssl.keystore.certificate.chain': tls.cert ?? '',
    }),
  };
  const secrets = [
    settings['sasl.jaas.config'],
    sasl?.password,
    tls?.key,
    ...secretsOf(registry?.url ?? '', {}),
  ];
  for (const secret of secrets) if (secret) cluster.session.conceal(secret);
  return Object.fromEntries(
    Object.entries(settings).map(([name, value = '']) => [`kafka.${name}`, value]),
  );
}
