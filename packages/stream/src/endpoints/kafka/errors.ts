import { QueryError, oneIssue, queryFailure } from '#errors';
import type { Topic } from './topic.js';

export function topicFailure(
  { brokers, name }: Topic,
  message: string,
  ...remedies: string[]
): QueryError {
  return queryFailure(`cannot use the topic ${name} at ${brokers.join()}`, message, { remedies });
}

export function noSuchTopic(topic: Topic): QueryError {
  return topicFailure(topic, 'there is no such topic', 'Create it first.');
}

export function wrongLogin(topic: Topic, refusal: string): QueryError {
  return topicFailure(topic, `the user or the password is wrong: ${refusal}`, 'Check kafka.sasl.');
}

export function lostMessages({ name }: Topic, message: string, cause?: unknown): QueryError {
  const remedies = [
    'To go on without those messages, use a new checkpoint; readState and initialState carry the state over.',
  ];
  return new QueryError(`cannot go on reading ${name}`, oneIssue('conflict', message), {
    remedies,
    cause,
  });
}

export function logRewritten(topic: Topic, partition: number, offset: bigint): QueryError {
  return lostMessages(
    topic,
    `partition ${partition} has other messages before the offset ${offset} than it had: its log was cut back and written again, or the topic was made again`,
  );
}
