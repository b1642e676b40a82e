import { defineConfig } from 'vitest/config';

// The specs cover plain logic and need no Angular compiler. Components are
// tested in a real browser, under e2e/.
export default defineConfig({
  test: {
    include: ['src/**/*.spec.ts'],
    environment: 'jsdom',
    isolate: false,
    maxWorkers: 1,
    testTimeout: 30_000,
    unstubGlobals: true,
  },
});
