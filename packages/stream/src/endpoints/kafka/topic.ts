// What the Kafka source and sink have in common.
import { checkOptions } from '#schema';
import type { RegistryOptions } from '../../messages/options.js';
import { urlOf } from '../../options.js';

export interface KafkaSettings {
  /** `true` trusts the system's authorities. Each member is a PEM text. */
  readonly tls?: boolean | KafkaTls | undefined;
  readonly sasl?: KafkaLogin | undefined;
}

interface KafkaTls {
  readonly ca?: string | undefined;
  readonly cert?: string | undefined;
  readonly key?: string | undefined;
}

const MECHANISMS = ['PLAIN', 'SCRAM-SHA-256', 'SCRAM-SHA-512'] as const;

interface KafkaLogin {
  readonly mechanism: (typeof MECHANISMS)[number];
  readonly username: string;
  readonly password: string;
}

export interface TopicOptions {
  /** Of each message's value. By default it is JSON. */
  readonly format?: 'json' | 'avro' | undefined;
  readonly registry?: RegistryOptions | undefined;
  readonly kafka?: KafkaSettings | undefined;
}

export const TOPIC_RULES = {
  format: ['json', 'avro'],
  registry: 'object',
  kafka: 'object',
} as const;

export interface Topic {
  /** Each as `host:port`. */
  readonly brokers: readonly string[];
  readonly name: string;
  readonly tls: KafkaTls | undefined;
  readonly sasl: KafkaLogin | undefined;
}

const URL_FORM = /^kafka:\/\/((?:[\w.:[\]-]+:\d+,?)+)\/([\w.-]+)$/i;

export function isKafka(target: unknown): boolean {
  return /^kafka:/i.test(urlOf(target));
}

export function topicOf(target: unknown, { kafka = {} }: TopicOptions): Topic {
  const [, brokers, name] = URL_FORM.exec(urlOf(target)) ?? [];
  // The value is not shown, since it may hold a password.
  if (!name) {
    throw new TypeError(
      'the URL of a topic is like kafka://host:9092,other:9092/topic, and a login goes in kafka.sasl',
    );
  }
  checkOptions(kafka, { tls: 'any', sasl: 'object' });
  const { tls = false, sasl } = kafka;
  if (typeof tls !== 'boolean') checkSecrets('tls', tls, ['ca', 'cert', 'key'], false);
  if (sasl) {
    checkSecrets('sasl', sasl, ['mechanism', 'username', 'password'], true);
    checkOptions(sasl, { mechanism: MECHANISMS, username: 'any', password: 'any' });
  }
  return {
    brokers: brokers.split(',').filter(Boolean),
    name,
    tls: tls === true ? {} : tls || undefined,
    sasl,
  };
}

/** `checkOptions` would show a value that it refuses. */
function checkSecrets(
  name: string,
  given: unknown,
  keys: readonly string[],
  areNeeded: boolean,
): void {
  const members = Object(given) as Record<string, unknown>;
  const fits = (key: string): boolean =>
    members[key] === undefined
      ? !areNeeded
      : keys.includes(key) && typeof members[key] === 'string';
  if (given === members && [...keys, ...Object.keys(members)].every(fits)) return;
  throw new TypeError(`kafka.${name} takes the strings ${keys.join(', ')}`);
}

export function messageName(topic: string, partition: number, offset: bigint): string {
  return `the message at offset ${offset} in partition ${partition} of ${topic}`;
}
