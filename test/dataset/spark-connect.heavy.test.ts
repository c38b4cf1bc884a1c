import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { inspect, promisify } from 'node:util';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
import { QueryError, RowsmithError, ValueError, parseSchema } from 'rowsmith';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { missingPeer } from '../../packages/errors/src/optional.js';
import { SparkSession, readSource, sql } from '../../packages/spark/src/connect/index.js';
import { loadMessages } from '../../packages/spark/src/connect/messages.js';
import { toWireType } from '../../packages/spark/src/connect/types.js';
import { parseUrl } from '../../packages/spark/src/connect/url.js';
import { rejected, thrown } from '../support/errors.js';
import { freePort } from '../support/ports.js';
import { selfSigned } from './certificate.js';

const TOKEN = 'c2VjcmV0dG9rZW4';
const QUERY = sql('SELECT 1');
const COMPLETE = { responseId: 'last', resultComplete: {} };
const messages = await loadMessages();

const everything = (value) => inspect(value, { depth: null, showHidden: true, getters: true });
const batch = (byte, chunk) => ({
  responseId: `r${byte}`,
  arrowBatch: { data: Uint8Array.of(byte), ...chunk },
});

function sends(...responses) {
  return (call) => {
    for (const response of responses) call.write(response);
    call.end();
  };
}

/** A server with these handlers. Its other calls give an empty answer. */
async function mockServer(handlers, credentials = ServerCredentials.createInsecure()) {
  const server = new Server();
  const calls = [];
  for (const { name, input, output } of messages.schemas.SparkConnect.methods) {
    const handle = (call) => {
      calls.push({ name, ...call.request, authorization: call.metadata.get('authorization') });
      (handlers[name] ?? sends({}))(call);
    };
    server.register(
      `/spark.connect.SparkConnectService/${name}`,
      handle,
      (value) => messages.encode(output, value),
      (bytes) => messages.decode(input, bytes),
      'serverStream',
    );
  }
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', credentials);
  onTestFinished(() => server.forceShutdown());
  const named = (name) => calls.filter((call) => call.name === name);
  return { server, url: `sc://127.0.0.1:${port}`, calls, named };
}

async function open(url) {
  const session = await SparkSession.open(url);
  onTestFinished(() => session.close());
  return session;
}

async function read(session) {
  const batches = [];
  for await (const bytes of session.run(QUERY)) batches.push([...bytes]);
  return batches;
}

describe('URLs', () => {
  test.each([
    ['sc://host', { address: 'host:15002', useSsl: false }],
    ['sc://a.b-c:443/', { address: 'a.b-c:443' }],
    ['sc://[::1]:1/;use_ssl=TRUE;', { address: '[::1]:1', useSsl: true }],
    ['sc://host/;token=t', { useSsl: true }],
    ['sc://localhost/;token=t;use_ssl=false', { useSsl: false }],
    ['sc://host/;user_id=a%20b+c;user_agent=app', { userId: 'a b+c', userAgent: 'app' }],
    ['sc://host/;grpc_max_message_size=9', { maxMessageSize: 9 }],
    ['sc://host/;grpc_keepalive_enabled=false', { keepalive: { enabled: false } }],
  ])('%s', (url, expected) => {
    expect(parseUrl(url)).toMatchObject(expected);
  });

  test('a token is unescaped, and not printed', () => {
    const endpoint = parseUrl(`sc://host/;token=${TOKEN}%3B==`);
    expect(endpoint.token()).toBe(`${TOKEN};==`);
    expect(everything(endpoint)).not.toContain(TOKEN);
  });

  test.each([
    ['http://host/;token=$', 'not of the form'],
    ['sc://host;token=$', 'not of the form'],
    ['sc://host/path;token=$', 'not of the form'],
    ['sc://host/?token=$', 'not of the form'],
    ['sc://me:$@host', 'not of the form'],
    ['sc://host:65536/;token=$', 'the port must be'],
    ['sc://host/;use_ssl=true;Token=$', 'parameter 2 has an unknown name (did you mean token?)'],
    ['sc://host/;$==', 'parameter 1 is sent as gRPC metadata'],
    ['sc://host/;a b=$', 'parameter 1 has a name that gRPC metadata cannot have'],
    ['sc://host/;token=$;authorization=$', 'give only one'],
    ['sc://host/;use_ssl=$', 'use_ssl must be true or false'],
    ['sc://host/;token=', 'token must be'],
    ['sc://host/;token=$%0A', 'token must be'],
    ['sc://host/;token=$%', 'write it as %25'],
    ['sc://host/;token=$;token=$', 'token is given twice'],
    ['sc://host/;token=$;use_ssl=false', 'as plain text'],
    ['sc://host/;session_id=$', 'must be a UUID'],
    ['sc://host/;grpc_keepalive_time_ms=9999999999', 'must be a whole number'],
  ])('%s is refused', (url, expected) => {
    const error = thrown(QueryError, () => parseUrl(url.replaceAll('$', TOKEN)));
    expect(error.message).toContain(expected);
    expect(everything(error)).not.toContain(TOKEN);
  });
});

describe('opening', () => {
  test("a URL's other parameters are sent as metadata", async () => {
    const seen = [];
    const mock = await mockServer({
      Config: (call) => (seen.push(call.metadata.getMap()), sends({})(call)),
    });
    await open(`${mock.url}/;X-Databricks-Cluster-Id=0123-a%3Bb`);
    expect(seen[0]).toMatchObject({ 'x-databricks-cluster-id': '0123-a;b' });
  });

  test('an absent server is named', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    const error = await rejected(QueryError, open(`sc://${address}/;token=${TOKEN}`));
    expect(error.message).toContain(`no answer from the Spark Connect server at ${address}`);
    expect(everything(error)).not.toContain(TOKEN);
  });

  test('a port that never answers is given up', async () => {
    const silent = createServer((socket) => socket.resume()).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    onTestFinished(() => void silent.close());
    const url = `sc://127.0.0.1:${silent.address().port}/;grpc_keepalive_timeout_ms=200`;
    expect((await rejected(QueryError, open(url))).message).toContain('DEADLINE_EXCEEDED');
  });

  test.each([
    ['spark.sql.session.timeZone', 'Europe/Paris'],
    ['spark.sql.ansi.enabled', false],
    ['spark.sql.variable.substitute', 'true'],
    ['spark.sql.parser.escapedStringLiterals', true],
  ])('%s cannot be %s', async (key, value) => {
    const { url, calls } = await mockServer({});
    const error = await rejected(QueryError, SparkSession.open(url, { config: { [key]: value } }));
    expect(error.message).toContain(`${key} must be`);
    expect(calls).toEqual([]);
  });

  test('later calls insist on the session that was opened', async () => {
    const { url, named } = await mockServer({ Config: sends({ serverSessionId: 'first' }) });
    await (await open(`${url}/;user_id=ada`)).explain(QUERY);
    expect(named('AnalyzePlan')).toMatchObject([{ serverSessionId: 'first', user: { id: 'ada' } }]);
  });

  test('a missing peer gives the command that installs it', async () => {
    const load = (name) => () =>
      promisify(execFile)(process.execPath, [
        '-e',
        `import('${name}').catch(({ code, message }) => console.log(JSON.stringify({ code, message })))`,
      ]).then(({ stdout }) => Promise.reject(Object.assign(new Error(), JSON.parse(stdout))));
    const error = await rejected(
      RowsmithError,
      load('@no/peer/wire')().catch(missingPeer('@no/peer')),
    );
    expect(error.message).toContain('npm install @no/peer');
    await expect(load('@no/peer')().catch(missingPeer('zod'))).rejects.not.toThrow('npm install');
  });
});

describe('messages', () => {
  test('a schema arrives whole, at any depth and with any name', async () => {
    const deep = `${'STRUCT<a: '.repeat(100)}INT${'>'.repeat(100)}`;
    const schema = parseSchema(
      `\`\ufeffid\` TIMESTAMP_NTZ NOT NULL, m MAP<DATE, ARRAY<DECIMAL(3,0)>>, deep ${deep}`,
    );
    const { url } = await mockServer({
      AnalyzePlan: sends({ schema: { type: toWireType(schema) } }),
    });
    expect(await (await open(url)).schemaOf(QUERY)).toStrictEqual(schema);
  });

  test.each([
    ['a value', { key: '\ud800' }],
    ['a key', { '\ud800': 'value' }],
  ])('%s that UTF-8 would change is not sent', async (_, options) => {
    const { url, named } = await mockServer({});
    await rejected(ValueError, (await open(url)).explain(readSource({ format: 'csv', options })));
    expect(named('AnalyzePlan')).toEqual([]);
  });

  test("the executors' program does not need the protobuf runtime", async () => {
    const built = (path) => new URL(`../../packages/${path}`, import.meta.url);
    const { shipProgram } = await import(built('spark/dist/bundle.js').href);
    const files = [];
    const session = { addFile: (_, bytes) => files.push(Buffer.from(bytes).toString()) };
    await shipProgram(session, 'job', [fileURLToPath(built('spark/dist/connect/index.js'))]);
    expect(files[0]).toContain('import("@bufbuild/protobuf")');
    expect(files[0]).not.toMatch(/from "@bufbuild/);
  });
});

describe('tokens', () => {
  test('one that the server repeats is struck out', async () => {
    const { url } = await mockServer({
      ExecutePlan: (call) =>
        call.emit('error', { code: status.UNAUTHENTICATED, details: `${TOKEN} has expired` }),
    });
    const session = await open(`${url}/;use_ssl=false;token=${TOKEN}`);
    const error = await rejected(QueryError, read(session));
    expect(error.message).toContain('UNAUTHENTICATED: *** has expired');
    expect(everything([error, session, session.run(QUERY)])).not.toContain(TOKEN);
  });

  test('one goes over TLS to a server that is trusted, and the process then exits', async () => {
    const keys = selfSigned('mock Spark');
    const credentials = ServerCredentials.createSsl(null, [keys]);
    const mock = await mockServer({ ExecutePlan: sends(batch(7), COMPLETE) }, credentials);
    const url = `${mock.url}/;token=${TOKEN}`;
    expect((await rejected(QueryError, open(url))).message).toMatch(/self.signed certificate/);
    expect(mock.calls).toEqual([]);

    const folder = mkdtempSync(join(tmpdir(), 'rowsmith-tls-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'ca.pem'), keys.cert_chain);
    const built = new URL('../../packages/spark/dist/connect/index.js', import.meta.url);
    const program = `
      const { SparkSession, sql } = await import(${JSON.stringify(built)});
      const session = await SparkSession.open(${JSON.stringify(url)});
      for await (const bytes of session.run(sql('SELECT 1'))) console.log(bytes.join());
      await session.close();`;
    const env = { ...process.env, GRPC_DEFAULT_SSL_ROOTS_FILE_PATH: join(folder, 'ca.pem') };
    const args = ['--input-type=module', '-e', program];
    expect((await promisify(execFile)(process.execPath, args, { env })).stdout).toBe('7\n');
    expect(mock.calls.map(({ name, authorization }) => `${name} ${authorization}`)).toEqual(
      ['Config', 'Config', 'ExecutePlan', 'ReleaseExecute', 'ReleaseSession'].map(
        (name) => `${name} Bearer ${TOKEN}`,
      ),
    );
  });
});

describe('results', () => {
  const chunk = (byte, chunkIndex) => batch(byte, { chunkIndex, chunkCount: 2n });

  test('a stream that Spark ends is resumed, even inside a batch', async () => {
    const { url, named } = await mockServer({
      ExecutePlan: sends(batch(1), chunk(2, 0n)),
      ReattachExecute: sends(chunk(3, 1n), COMPLETE),
    });
    expect(await read(await open(url))).toEqual([[1], [2, 3]]);
    const [{ operationId }] = named('ExecutePlan');
    expect(named('ReattachExecute')).toMatchObject([{ operationId, lastResponseId: 'r2' }]);
  });

  test.each([
    ['ended the stream early', [batch(1)]],
    ['its last batch lacks a chunk', [chunk(1, 0n), COMPLETE]],
    ['a batch lacks a chunk', [chunk(1, 1n), COMPLETE]],
  ])('an incomplete result is an error: %s', async (expected, responses) => {
    const { url } = await mockServer({
      ExecutePlan: sends(...responses),
      ReattachExecute: sends(),
    });
    expect((await rejected(QueryError, read(await open(url)))).message).toContain(expected);
  });

  test('a server that dies midway is an error', async () => {
    const { url, server } = await mockServer({ ExecutePlan: (call) => call.write(batch(1)) });
    const batches = (await open(url)).run(QUERY);
    await batches.next();
    server.forceShutdown();
    expect((await rejected(QueryError, batches.next())).message).toContain('no answer from');
  });

  test('a slow query is waited for, and a frozen server is not', async () => {
    let isFrozen = false;
    const unlessFrozen = (call) => isFrozen || sends({})(call);
    const { url, named } = await mockServer({ ExecutePlan: () => undefined, Config: unlessFrozen });
    const session = await open(`${url}/;grpc_keepalive_time_ms=10;grpc_keepalive_timeout_ms=2000`);
    const reading = rejected(QueryError, read(session));
    await vi.waitUntil(() => named('Config').length > 3, { timeout: 30_000 });
    isFrozen = true;
    expect((await reading).message).toContain('DEADLINE_EXCEEDED');
  });

  test('a reader that pauses holds the server back, and leaving interrupts it', async () => {
    let sent = 0;
    const data = new Uint8Array(2 ** 20);
    function flood(call) {
      do sent++;
      while (call.write({ responseId: `r${sent}`, arrowBatch: { data } }));
      call.once('drain', () => flood(call));
    }
    const { url, named } = await mockServer({ ExecutePlan: flood });
    for await (const bytes of (await open(url)).run(QUERY)) {
      expect(bytes).toHaveLength(data.length);
      for (let before = 0; before < sent && sent < 200; await sleep(300)) before = sent;
      break;
    }
    expect(sent).toBeLessThan(200);
    expect(named('Interrupt')).toMatchObject([
      { operationId: named('ExecutePlan')[0].operationId },
    ]);
  });

  test('an abort interrupts a query that nobody is reading', async () => {
    const { url, named } = await mockServer({ ExecutePlan: (call) => call.write(batch(1)) });
    const controller = new AbortController();
    const batches = (await open(url)).run(QUERY, controller.signal);
    await batches.next();
    controller.abort(new Error('enough'));
    await vi.waitUntil(() => named('Interrupt').length === 1, { timeout: 30_000 });
    await expect(batches.next()).rejects.toBe(controller.signal.reason);
  });
});
