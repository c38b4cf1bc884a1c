import { defineConfig } from 'vitest/config';

export default defineConfig({
  ssr: { resolve: { conditions: ['rowsmith-source'] } },
  test: {
    include: ['test/**/*.test.ts'],
    // Many tests run a compiler. These limits catch a hang, and measure nothing.
    testTimeout: 180_000,
    hookTimeout: 300_000,
  },
});
