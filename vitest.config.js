import { defaultExclude, defineConfig } from 'vitest/config';

/** `npm test` needs only Node. Each of these folders has a mode and a script of its own. */
const SUITES = ['adopting', 'java', 'databases', 's3', 'browser', 'registry', 'engines', 'streams'];

const SERVERS = {
  databases: 'test/databases/setup.ts',
  s3: 'test/s3/server.ts',
  registry: 'test/registry/server.ts',
  engines: 'test/engines/setup.ts',
  streams: 'test/streams/setup.ts',
};

/** The files of `npm test` that a suite runs again, with its servers. */
const SHARED = {
  registry: ['test/avro/registry.test.ts'],
  engines: ['test/dataset/duckdb.heavy.test.ts'],
};

/**
 * The projects of `npm test`. A file belongs to the first that matches it. They run in the order of
 * their names, so the short files come last, and no core waits for a long one.
 */
const PROJECTS = {
  compiler: 'test/{cli,codegen,docs,package,releases}/**/*.test.ts',
  // These hook `require`, so they share a worker with no others.
  eslint: 'test/eslint-plugin/**/*.test.ts',
  heavy: 'test/**/*.heavy.test.ts',
  quick: 'test/**/*.test.ts',
};

const SETTINGS = {
  setupFiles: 'test/support/setup.ts',
  // Left to itself, the AWS SDK looks on the network for a region and for keys. Port 0 is no server's.
  env: {
    AWS_EC2_METADATA_DISABLED: 'true',
    AWS_ENDPOINT_URL_S3: 'http://127.0.0.1:0',
    AWS_REGION: 'us-east-1',
    AWS_PROFILE: '',
    AWS_ACCESS_KEY_ID: 'testkey',
    AWS_SECRET_ACCESS_KEY: 'testsecret',
    AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  },
  execArgv: [
    // Tests that are about warnings take them through `onWarning`.
    '--disable-warning=RowsmithWarning',
    // Compilers and large values make much garbage, which a larger young heap collects for less.
    '--max-semi-space-size=128',
  ],
  // Many tests run a compiler. These limits catch a hang, and measure nothing.
  testTimeout: 180_000,
  hookTimeout: 300_000,
};

const FROM_SOURCE = { ssr: { resolve: { conditions: ['rowsmith-source'] } } };

/** Node loads the build itself, and runs it faster than the sources that Vite has rewritten. */
const FROM_BUILD = {
  resolve: { alias: [{ find: /^((?:\.\.\/)+packages\/[^/]+)\/src\//, replacement: '$1/dist/' }] },
};

function projectsOf(mode) {
  return Object.entries(PROJECTS).map(([name, pattern], at) => ({
    ...(mode === 'built' ? FROM_BUILD : FROM_SOURCE),
    test: {
      ...SETTINGS,
      name,
      include: [pattern],
      exclude: [
        ...defaultExclude,
        ...SUITES.map((suite) => `test/${suite}/**`),
        ...Object.values(PROJECTS).slice(0, at),
      ],
      server: { deps: { external: [/\/(packages\/[^/]+|eslint-plugin)\/dist\//] } },
      // A worker loads the product and the compilers once, for all of its files.
      isolate: false,
    },
  }));
}

export default defineConfig(({ mode }) => {
  if (!SUITES.includes(mode)) return { test: { projects: projectsOf(mode), maxWorkers: '100%' } };
  return {
    ...FROM_SOURCE,
    test: {
      ...SETTINGS,
      include: [`test/${mode}/**/*.test.ts`, ...(SHARED[mode] ?? [])],
      globalSetup: SERVERS[mode] ?? [],
      // These tests share one small Spark.
      maxWorkers: ['engines', 'streams'].includes(mode) ? 1 : '100%',
    },
  };
});
