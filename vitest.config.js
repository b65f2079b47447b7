import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: ['test/spark/**', '**/node_modules/**'],
    testTimeout: 120_000,
    hookTimeout: 60_000,
    // By default a core is left idle, which on a machine with two doubles the time.
    maxWorkers: '100%',
    // A worker keeps its packages loaded from file to file. The project's own modules start afresh.
    isolate: false,
    setupFiles: ['test/project/fresh-modules.ts'],
  },
});
