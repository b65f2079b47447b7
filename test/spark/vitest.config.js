import { defineConfig } from 'vitest/config';

// One entry file imports all the tests, so that they share one Spark.
export default defineConfig({
  test: {
    include: ['test/spark/all.check.ts'],
    globalSetup: ['test/spark/install.ts'],
    testTimeout: 600_000,
    hookTimeout: 120_000,
  },
});
