// A stand-in for Confluent's Schema Registry, with the routes, bodies and error codes of its API
// description. `test/registry` has Confluent's own client use it too.
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import avsc from 'avsc';

class Refusal extends Error {
  constructor(code, message) {
    super(message);
    this.code = code;
  }
}

class Registry {
  #schemas = [];
  #subjects = new Map();

  byId(id) {
    return this.#find((_, at) => at + 1 === Number(id));
  }

  byGuid(guid) {
    return this.#find((one) => one.guid === guid);
  }

  version(subject, version) {
    const ids = this.#idsOf(subject);
    const at = ['latest', '-1'].includes(version) ? ids.length : Number(version);
    if (!ids[at - 1]) throw new Refusal(40402, `Version ${version} not found.`);
    return { subject, version: at, id: ids[at - 1], ...this.byId(ids[at - 1]) };
  }

  lookUp(subject, request) {
    const { guid } = this.#entryOf(request);
    const at = this.#idsOf(subject).findIndex((id) => this.byId(id).guid === guid);
    if (at < 0) throw new Refusal(40403, 'Schema not found');
    return this.version(subject, at + 1);
  }

  register(subject, request) {
    const entry = this.#entryOf(request);
    const ids = this.#subjects.get(subject) ?? [];
    let id = 1 + this.#schemas.findIndex(({ guid }) => guid === entry.guid);
    if (!ids.includes(id)) {
      if (!entry.schemaType) this.#checkBackward(entry, ids.at(-1));
      id ||= this.#schemas.push(entry);
      this.#subjects.set(subject, [...ids, id]);
    }
    return { id, ...entry };
  }

  /** The default level: the new schema reads the data of the latest. */
  #checkBackward(entry, latest) {
    const attempt = (code, summary, work) => {
      try {
        return work();
      } catch (error) {
        throw new Refusal(code, `${summary}: ${error.message}`);
      }
    };
    const type = attempt(42201, 'Invalid schema', () => this.#typeOf(entry));
    if (latest === undefined) return;
    attempt(409, 'Schema being registered is incompatible with an earlier schema', () =>
      type.createResolver(this.#typeOf(this.byId(latest))),
    );
  }

  #typeOf({ schema, references = [] }, registry = {}, seen = new Set()) {
    for (const { name, subject, version } of references)
      if (seen.size < seen.add(name).size)
        this.#typeOf(this.version(subject, version), registry, seen);
    return avsc.Type.forSchema(JSON.parse(schema), { registry });
  }

  /** An answer leaves out the type of an Avro schema, and an empty list of references. */
  #entryOf({ schema, schemaType, references, ruleSet }) {
    const isAvro = (schemaType ?? 'AVRO') === 'AVRO';
    const entry = {
      schema: isAvro ? JSON.stringify(JSON.parse(schema)) : schema,
      schemaType: isAvro ? undefined : schemaType,
      references: references?.length ? references : undefined,
      ruleSet,
    };
    const digest = createHash('md5').update(JSON.stringify(entry)).digest('hex');
    return { ...entry, guid: digest.replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-') };
  }

  #find(test) {
    const found = this.#schemas.find(test);
    if (!found) throw new Refusal(40403, 'Schema not found');
    return found;
  }

  #idsOf(subject) {
    if (!this.#subjects.has(subject)) throw new Refusal(40401, `Subject '${subject}' not found.`);
    return this.#subjects.get(subject);
  }
}

const ROUTES = {
  byId: /^GET \/schemas\/ids\/(\d+)$/,
  byGuid: /^GET \/schemas\/guids\/([^/]+)$/,
  version: /^GET \/subjects\/([^/]+)\/versions\/([^/]+)$/,
  lookUp: /^POST \/subjects\/([^/]+)$/,
  register: /^POST \/subjects\/([^/]+)\/versions$/,
};

/** With `login`, such as `user:password`, it asks for Basic authentication. */
export async function startRegistry({ login } = {}) {
  const registry = new Registry();
  async function answer(request) {
    if (login && request.headers.authorization !== `Basic ${Buffer.from(login).toString('base64')}`)
      throw new Refusal(401, 'Unauthorized');
    const line = `${request.method} ${request.url.replace(/\?.*/, '')}`;
    const [method, route] = Object.entries(ROUTES).find(([, one]) => one.test(line)) ?? [];
    if (!route) throw new Refusal(404, 'HTTP 404 Not Found');
    const args = route.exec(line).slice(1).map(decodeURIComponent);
    if (request.method === 'POST' && !/json/.test(request.headers['content-type']))
      throw new Refusal(415, 'HTTP 415 Unsupported Media Type');
    return registry[method](...args, request.method === 'POST' ? await json(request) : undefined);
  }
  const server = createServer(async (request, response) => {
    const [status, body] = await answer(request).then(
      (found) => [200, found],
      ({ code = 42201, message }) => [
        Number(String(code).slice(0, 3)),
        { error_code: code, message },
      ],
    );
    response.writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json' });
    response.end(JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => (server.closeAllConnections(), void server.close()),
  };
}

/** The real one that `ROWSMITH_REGISTRY_URL` names, or else a stand-in. */
export async function registryUnderTest() {
  const url = process.env.ROWSMITH_REGISTRY_URL;
  return url ? { url, close: () => undefined } : startRegistry();
}

/** Registers a schema as another program would, and gives its id. */
export async function post(url, subject, schema, more = {}) {
  const response = await fetch(`${url}/subjects/${encodeURIComponent(subject)}/versions`, {
    method: 'POST',
    headers: { 'content-type': 'application/vnd.schemaregistry.v1+json' },
    body: JSON.stringify({ schema: JSON.stringify(schema), ...more }),
  });
  const { id, message } = await response.json();
  if (!response.ok) throw new Error(message);
  return id;
}
