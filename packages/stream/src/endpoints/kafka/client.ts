// `@platformatic/kafka`, which only an embedded job loads.
import { setTimeout as sleep } from 'node:timers/promises';
import type * as Kafka from '@platformatic/kafka';
import { untilAborted } from '#dataset';
import { RowsmithError, missingPeer } from '#errors';
import { noSuchTopic, topicFailure, wrongLogin } from './errors.js';
import type { Topic } from './topic.js';

const PACKAGE = '@platformatic/kafka';

/** How long a running job waits for a broker that has gone, such as one that restarts. */
const PATIENCE_MS = 120_000;
const PAUSE_MS = 500;

const isBefore = (version: string, least: string): boolean =>
  version.localeCompare(least, 'en', { numeric: true }) < 0;

export async function loadKafka(): Promise<typeof Kafka> {
  const tooOld = (what: string): Error =>
    new RowsmithError(`a Kafka stream in this process cannot run on ${what}`, [], {
      remedies: [`Install Node 22.22 or later, and then: npm install ${PACKAGE}@^2.15`],
    });
  if (isBefore(process.versions.node, '22.22')) throw tooOld(`Node ${process.versions.node}`);
  const kafka = await import('@platformatic/kafka').catch(missingPeer(PACKAGE));
  const { clientSoftwareVersion: version = '1' } = kafka as { clientSoftwareVersion?: string };
  if (!isBefore(version, '2.15')) return kafka;
  throw tooOld(`${PACKAGE} ${version}, which hands over aborted messages`);
}

export function clientOptions({ brokers, tls, sasl }: Topic): Kafka.BaseOptions {
  return {
    clientId: 'rowsmith',
    bootstrapBrokers: [...brokers],
    autocreateTopics: false,
    retries: 2,
    retryDelay: 100,
    ...(tls && { tls: { ...tls }, tlsServerName: true }),
    ...(sasl && { sasl }),
  };
}

interface ClientError extends Error {
  readonly errors?: readonly ClientError[];
  readonly code?: string;
  readonly apiId?: string;
  readonly canRetry?: boolean;
}

/** The client wraps each error in several others. */
function chainOf(error: unknown): ClientError[] {
  if (!(error instanceof Error)) return [];
  const { errors = [], cause } = error as ClientError;
  return [error, ...[...errors, cause].flatMap(chainOf)];
}

function hasCode(error: unknown, apiId: string): boolean {
  return chainOf(error).some((one) => one.apiId === apiId);
}

const isLoginRefused = ({ code, apiId }: ClientError): boolean =>
  code === 'PLT_KFK_AUTHENTICATION' || apiId === 'SASL_AUTHENTICATION_FAILED';

/** It has no cause, since the client's errors hold its options. */
export function kafkaFailure(topic: Topic, error: unknown): Error {
  if (error instanceof RowsmithError) return error;
  const chain = chainOf(error);
  const last = chain.at(-1)?.message ?? String(error);
  if (chain.some(isLoginRefused)) return wrongLogin(topic, last);
  if (hasCode(error, 'UNKNOWN_TOPIC_OR_PARTITION') || last.startsWith('Unknown topic'))
    return noSuchTopic(topic);
  return topicFailure(topic, [...new Set(chain.map(({ message }) => message))].join(' ') || last);
}

/** Runs a request again while the brokers are out of reach, or choose a leader. */
export async function patiently<T>(request: () => Promise<T>, signal: AbortSignal): Promise<T> {
  for (const deadline = performance.now() + PATIENCE_MS; ;) {
    try {
      signal.throwIfAborted();
      return await untilAborted(request(), signal);
    } catch (error) {
      const chain = chainOf(error);
      // The broker does not say on which side an offset is out of range. A second look does.
      const mayPass =
        hasCode(error, 'OFFSET_OUT_OF_RANGE') ||
        chain.some(({ canRetry, code }) => canRetry || /NETWORK|TIMEOUT/.test(code ?? ''));
      if (!mayPass || chain.some(isLoginRefused) || performance.now() > deadline) throw error;
      await sleep(PAUSE_MS, undefined, { signal });
    }
  }
}
