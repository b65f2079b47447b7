import { defineConfig } from 'vitest/config';

// Apart from `npm test`, as it builds the package anew and installs from the registry.
export default defineConfig({
  test: { include: ['test/project/package.check.ts'], testTimeout: 300_000, hookTimeout: 900_000 },
});
