import { defaultExclude, defineConfig } from 'vitest/config';

/** `npm test` needs only Node. Each of these folders has a mode and a script of its own. */
const SUITES = ['adopting', 'java', 'postgres', 'engines'];

const SERVERS = { postgres: 'test/postgres/server.ts', engines: 'test/engines/setup.ts' };

export default defineConfig(({ mode }) => ({
  ssr: { resolve: { conditions: ['rowsmith-source'] } },
  test: {
    include: [
      SUITES.includes(mode) ? `test/${mode}/*.test.ts` : 'test/**/*.test.ts',
      ...(mode === 'engines' ? ['test/dataset/duckdb.test.ts'] : []),
    ],
    exclude: [
      ...defaultExclude,
      ...SUITES.filter((suite) => suite !== mode).map((suite) => `test/${suite}/**`),
    ],
    globalSetup: SERVERS[mode] ?? [],
    // The engines' tests share one small Spark.
    maxWorkers: mode === 'engines' ? 1 : '100%',
    // Tests that are about warnings take them through `onWarning`.
    execArgv: ['--disable-warning=RowsmithWarning'],
    // Many tests run a compiler. These limits catch a hang, and measure nothing.
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
}));
