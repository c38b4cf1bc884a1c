// Spark's connection string. No message repeats a part of it, since any part may be a token.
import { didYouMean } from '#schema';
import { SparkError } from './errors.js';

const DEFAULT_PORT = 15002;
const MAX_INT = 2 ** 31 - 1;
const SHAPE = /^sc:\/\/([\w.-]+|\[[\da-fA-F:.]+\])(?::(\d+))?(?:\/(;[^?#]*)?)?$/;
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/i;

const FLAG = { pattern: /^(true|false)$/i, expected: 'true or false' };
const COUNT = { pattern: /^[1-9]\d*$/, expected: `a whole number from 1 to ${MAX_INT}` };

const PARAMETERS = {
  use_ssl: FLAG,
  token: { pattern: /^[!-~]+$/, expected: 'ASCII without spaces, and not empty' },
  user_id: { pattern: /^.+$/, expected: 'a line of text' },
  user_agent: { pattern: /^.{1,2048}$/, expected: 'a line of 1 to 2048 characters' },
  session_id: { pattern: /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i, expected: 'a UUID' },
  grpc_max_message_size: COUNT,
  grpc_keepalive_enabled: FLAG,
  grpc_keepalive_time_ms: COUNT,
  grpc_keepalive_timeout_ms: COUNT,
  grpc_keepalive_without_calls: { pattern: /^false$/i, expected: 'false, as rowsmith has it' },
};

type Name = keyof typeof PARAMETERS;

type Header = readonly [name: string, value: string];

export interface Endpoint {
  /** `host:port`. */
  readonly address: string;
  readonly isLoopback: boolean;
  readonly useSsl: boolean;
  /** A function, so that printing an endpoint does not show it. */
  readonly token: () => string | undefined;
  /** The parameters that mean nothing here, which each call sends as gRPC metadata. */
  readonly metadata: () => readonly Header[];
  readonly userId: string | undefined;
  readonly userAgent: string;
  readonly sessionId: string | undefined;
  readonly maxMessageSize: number;
  readonly keepalive: {
    readonly enabled: boolean;
    readonly intervalMs: number;
    readonly timeoutMs: number;
  };
}

export function parseUrl(url: string): Endpoint {
  const parts: readonly (string | undefined)[] = SHAPE.exec(url) ?? [];
  const [, host, portText, parameters = ''] = parts;
  if (host === undefined) throw invalid('it is not of the form sc://host:port/;name=value');
  const port = Number(portText ?? DEFAULT_PORT);
  if (port < 1 || port > 65535) throw invalid('the port must be from 1 to 65535');

  const { values, headers } = readParameters(parameters);
  const flag = (name: Name, otherwise: boolean): boolean =>
    values.has(name) ? values.get(name)?.toLowerCase() === 'true' : otherwise;
  const isLoopback = LOOPBACK.test(host);
  const useSsl = flag('use_ssl', values.has('token'));
  if (values.has('token') && !useSsl && !isLoopback)
    throw invalid('use_ssl=false would send the token to another machine as plain text');
  if (values.has('token') && headers.some(([name]) => name === 'authorization'))
    throw invalid('token is sent as authorization, so give only one of them');

  return {
    address: `${host}:${port}`,
    isLoopback,
    useSsl,
    token: () => values.get('token'),
    metadata: () => headers,
    userId: values.get('user_id'),
    userAgent: values.get('user_agent') ?? 'rowsmith',
    sessionId: values.get('session_id'),
    maxMessageSize: Number(values.get('grpc_max_message_size') ?? 128 * 2 ** 20),
    keepalive: {
      enabled: flag('grpc_keepalive_enabled', true),
      intervalMs: Number(values.get('grpc_keepalive_time_ms') ?? 10_000),
      timeoutMs: Number(values.get('grpc_keepalive_timeout_ms') ?? 20_000),
    },
  };
}

function readParameters(text: string): { values: Map<Name, string>; headers: Header[] } {
  const values = new Map<Name, string>();
  const headers: Header[] = [];
  for (const [index, parameter] of text.split(';').filter(Boolean).entries()) {
    const [name, ...rest] = parameter.split('=');
    if (!isName(name)) {
      headers.push(headerOf(`parameter ${index + 1}`, name, rest));
      continue;
    }
    if (values.has(name)) throw invalid(`${name} is given twice`);
    const value = unescaped(name, rest.join('='));
    const rule = PARAMETERS[name];
    if (!rule.pattern.test(value) || (rule === COUNT && Number(value) > MAX_INT))
      throw invalid(`${name} must be ${rule.expected}`);
    values.set(name, value);
  }
  return { values, headers };
}

function isName(name: string): name is Name {
  return Object.hasOwn(PARAMETERS, name);
}

function unescaped(name: string, value: string): string {
  try {
    return decodeURIComponent(value);
  } catch {
    throw invalid(`${name} has a % that starts no escape; write it as %25`);
  }
}

/** `rest` is what lies between the signs = after the name. `label` stands for the name in an error. */
function headerOf(label: string, name: string, rest: readonly string[]): Header {
  const key = name.toLowerCase();
  // A slip in one of these two would leave the connection, and a token, in plain text.
  const hint = didYouMean(name, isName(key) ? [key] : ['token', 'use_ssl']);
  if (hint) throw invalid(`${label} has an unknown name${hint}`);
  if (!/^(?!grpc-)[\w.-]+$/.test(key))
    throw invalid(`${label} has a name that gRPC metadata cannot have`);
  const value = unescaped(label, rest.join('='));
  if (!/^(?!=)[ -~]+$/.test(value))
    throw invalid(`${label} is sent as gRPC metadata, and must be name=value, in ASCII`);
  return [key, value];
}

function invalid(message: string): SparkError {
  return new SparkError('the Spark Connect URL is not valid', message);
}
