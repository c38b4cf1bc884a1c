// The part of Confluent's REST API that a codec needs.
import { isRecord } from '#encoder';
import { RowsmithError, oneIssue, reasonOf, splitLogin } from '#errors';

export type RegistryFetch = (
  url: string,
  init: { method: string; headers: Record<string, string>; body?: string; signal: AbortSignal },
) => Promise<Response>;

export interface Reference {
  readonly subject: string;
  readonly version: number;
}

interface Rule {
  readonly name?: string;
  readonly kind?: string;
  readonly disabled?: boolean;
}

/** A schema as the registry has it. */
export interface Registered {
  readonly schema: string;
  /** Absent for Avro. */
  readonly schemaType?: string;
  readonly references?: readonly Reference[];
  readonly ruleSet?: { readonly domainRules?: Rule[]; readonly encodingRules?: Rule[] } | null;
}

export type Version = Registered & { readonly id: number };

const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
const TIMEOUT_MS = 10_000;

const NO_SUCH_SUBJECT = 40401;
const NO_SUCH_SCHEMA = 40403;

export class RegistryClient {
  readonly #base: string;
  readonly #headers: Record<string, string>;
  readonly #fetch: RegistryFetch;

  constructor(url: string | URL, request: RegistryFetch = (to, init) => fetch(to, init)) {
    const parsed = URL.canParse(url) ? new URL(url) : undefined;
    // The value is not shown, since it may hold a password.
    if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.search || parsed.hash)
      throw new TypeError('url must be like https://host:8081, with any user and password escaped');
    const { href, headers } = splitLogin(parsed.href);
    this.#base = href.replace(/\/+$/, '');
    this.#headers = { ...headers, accept: `${MEDIA_TYPE}, application/json` };
    this.#fetch = request;
  }

  /** By its number, or by its GUID. A subject says in which context to look. */
  schema(id: number | string, subject: string | undefined): Promise<Registered> {
    const query = subject === undefined ? '' : `?subject=${encodeURIComponent(subject)}`;
    const path = typeof id === 'number' ? `/schemas/ids/${id}${query}` : `/schemas/guids/${id}`;
    return this.#send(`has no schema ${id}`, path, 'schema');
  }

  /** Messages outlive the versions that their schemas refer to. */
  reference({ subject, version }: Reference): Promise<Registered> {
    const path = `${pathOf(subject)}/versions/${version}?deleted=true`;
    return this.#send(`has no version ${version} of ${subject}`, path, 'schema');
  }

  async register(subject: string, schema: object): Promise<number> {
    const path = `${pathOf(subject)}/versions`;
    return (await this.#send<Version>(`has no route for ${subject}`, path, 'id', schema)).id;
  }

  /** The subject's version that is `schema`, or else its latest. */
  async closest(subject: string, schema: object | undefined): Promise<Version> {
    const missing = `has no subject ${subject}`;
    try {
      if (schema) return await this.#send(missing, pathOf(subject), 'id', schema);
    } catch (error) {
      if ((error as Partial<RegistryError>).errorCode !== NO_SUCH_SCHEMA) throw error;
    }
    return this.#send(missing, `${pathOf(subject)}/versions/latest`, 'id');
  }

  /** `missing` says what a 404 means, and a good answer has the member `expected`. */
  async #send<T>(
    missing: string,
    path: string,
    expected: keyof Version,
    schema?: object,
  ): Promise<T> {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const init = schema
      ? {
          method: 'POST',
          headers: { ...this.#headers, 'content-type': MEDIA_TYPE },
          body: JSON.stringify({ schema: JSON.stringify(schema) }),
        }
      : { method: 'GET', headers: { ...this.#headers } };
    let status: number, text: string;
    try {
      // A browser's `fetch` cannot be called as a method.
      const response = await this.#fetch.call(undefined, this.#base + path, { ...init, signal });
      [status, text] = [response.status, await response.text()];
    } catch (error) {
      const reason = signal.aborted
        ? `it gave no answer in ${TIMEOUT_MS / 1000} s`
        : reasonOf(error);
      throw new RegistryError(this.#base, 'cannot be reached', reason);
    }
    const body = objectIn(text);
    if (status === 200 && expected in body) return body as T;

    const { error_code: code, message } = body;
    const said = `it answered ${status}${typeof message === 'string' ? `: ${message}` : ''}`;
    const remedy = remedyOf(status, code, path);
    throw new RegistryError(this.#base, problemOf(status, code, missing), said, remedy, code);
  }
}

function pathOf(subject: string): string {
  return `/subjects/${encodeURIComponent(subject)}`;
}

function objectIn(text: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(text);
    return isRecord(value) ? value : {};
  } catch {
    return {};
  }
}

function problemOf(status: number, code: unknown, missing: string): string {
  if (status === 401 || status === 403) return 'refuses the credentials';
  if (status === 409 || status === 422) return 'rejects the schema';
  if (status >= 500 || status === 429) return 'is not available';
  const isRegistry = typeof code === 'number' && code >= NO_SUCH_SUBJECT;
  return status === 404 && isRegistry ? missing : 'does not answer as a schema registry does';
}

function remedyOf(status: number, code: unknown, path: string): string | undefined {
  if (status === 401) return 'Put a user and a password in url, or add a header with fetch.';
  if (status === 409)
    return 'Give each new field a default, by making it optional or with @whenMissing.';
  const isOwnSubject = code === NO_SUCH_SUBJECT && !path.includes('?');
  return isOwnSubject ? 'Register a schema there, or set register: true.' : undefined;
}

class RegistryError extends RowsmithError {
  /** The registry's own. */
  readonly errorCode: unknown;

  constructor(base: string, problem: string, detail: string, remedy?: string, code?: unknown) {
    super(`the schema registry at ${base} ${problem}`, oneIssue('request', detail), {
      remedies: remedy === undefined ? [] : [remedy],
    });
    this.errorCode = code;
  }
}
