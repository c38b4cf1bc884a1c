import { defaultExclude, defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  ssr: { resolve: { conditions: ['rowsmith-source'] } },
  test: {
    // `npm test` needs only Node. `npm run test:java` runs the rest.
    include: [mode === 'java' ? 'test/java/*.test.ts' : 'test/**/*.test.ts'],
    exclude: mode === 'java' ? defaultExclude : [...defaultExclude, 'test/java/**'],
    // Many tests run a compiler. These limits catch a hang, and measure nothing.
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
}));
