import { QueryError } from '#errors';

/** One exception on the server, or one of its causes. */
export interface ServerException {
  readonly message: string;
  readonly errorClass?: string | undefined;
  readonly sqlState?: string | undefined;
}

interface Details extends Omit<ServerException, 'message'> {
  readonly remedies?: readonly string[];
}

/** It has no `cause`, since gRPC's errors hold the metadata of their call. */
export class SparkError extends QueryError {
  /** Spark's name for the condition, such as `DIVIDE_BY_ZERO`, where it gave one. */
  readonly errorClass: string | undefined;
  readonly sqlState: string | undefined;

  constructor(summary: string, message: string, details: Details = {}) {
    super(summary, [{ code: 'query', path: [], message }], { remedies: details.remedies ?? [] });
    this.errorClass = details.errorClass;
    this.sqlState = details.sqlState;
  }
}

/** An exception that the server itself has reported. */
export class ServerError extends SparkError {}

/** The connection has broken, or the server is absent, has died or has frozen. */
export class ServerLost extends SparkError {
  /** Which of its channel's connections it was. */
  readonly generation: number;

  constructor(address: string, reason: string, generation: number) {
    super(`no answer from the Spark Connect server at ${address}`, reason);
    this.generation = generation;
  }
}

export function hasErrorClass(error: unknown, errorClass: string): boolean {
  return error instanceof SparkError && error.errorClass === errorClass;
}

/** Whether a command is known to have failed by itself. After any other error it may have run, or still run. */
export function hasFailed(error: unknown): boolean {
  return (
    error instanceof ServerError &&
    !/^(INVALID_HANDLE|INVALID_CURSOR|OPERATION_CANCELED)/.test(error.errorClass ?? '') &&
    !error.message.includes('Operation was orphaned')
  );
}

/** `pipe.py` reports a failure as this mark, followed by a JSON string. */
const NODE_FAILURE = /ROWSMITH_NODE_FAILURE (".*")$/m;
/** The session cannot leave that mode. */
const ANSI_ADVICE =
  / If necessary set "?spark\.sql\.ansi\.enabled"? to "false" to bypass this error\./;
/** A stream's error ends in its offsets and its whole plan. */
const STREAM_REPORT = /\n=== Streaming Query ===[^]*/;
const JVM_FRAME = /^\t(at \S|\.\.\. \d+ more$)|^Driver stacktrace:$/;

/** `chain` is an exception and then its causes. `conceal` strikes secrets from a text. */
export function errorFromServer(
  chain: readonly ServerException[],
  conceal: (text: string) => string,
): SparkError {
  for (const { message } of chain) {
    const text = nodeFailureIn(message);
    if (text !== undefined)
      return new ServerError('JavaScript failed on a Spark executor', conceal(text));
  }

  // A wrapper often repeats the message of its cause.
  const messages: string[] = [];
  for (const { message } of chain) {
    const lines = message
      .replace(STREAM_REPORT, '')
      .split('\n')
      .filter((line) => !JVM_FRAME.test(line));
    const text = lines.join('\n').replace(ANSI_ADVICE, '').trim();
    if (!messages.some((earlier) => earlier.includes(text))) messages.push(text);
  }
  const { errorClass, sqlState } = chain.find((exception) => exception.errorClass) ?? {};
  const message = conceal(messages.join('\n  Caused by: '));
  return new ServerError('the Spark query failed', message, { errorClass, sqlState });
}

function nodeFailureIn(message: string): string | undefined {
  const json = NODE_FAILURE.exec(message)?.[1];
  try {
    return json === undefined ? undefined : (JSON.parse(json) as string);
  } catch {
    // The server cut the message short, or the mark is a part of someone's data.
    return undefined;
  }
}
