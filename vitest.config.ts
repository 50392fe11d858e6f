import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // Many tests start a whole stack; these only stop a hang.
    testTimeout: 600_000,
    hookTimeout: 600_000,
    // One more than two cores, since tests of feeds and faults spend much of their time waiting.
    maxWorkers: 3,
    globalSetup: 'test/support/setup.ts',
  },
});
