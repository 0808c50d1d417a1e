import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';
import { compileKernel } from './scripts/kernel.js';

// Tests import the source, and the kernel's bytes are part of that.
compileKernel();

export default defineConfig({
  test: {
    testTimeout: 60_000,
    // Vitest leaves one core free, which on a small machine is half of it.
    maxWorkers: availableParallelism(),
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/conformance/**', 'test/services/**', 'test/flink-cluster/**'],
        },
      },
      { extends: true, test: { name: 'conformance', include: ['test/conformance/**/*.test.ts'] } },
      {
        extends: true,
        test: {
          name: 'services',
          include: ['test/services/**/*.test.ts'],
          globalSetup: 'test/services/harness/setup.ts',
          // One server at a time: on a small machine, two would starve each other into time-outs.
          fileParallelism: false,
          testTimeout: 180_000,
          hookTimeout: 180_000,
        },
      },
      {
        extends: true,
        test: {
          name: 'flink',
          include: ['test/flink-cluster/**/*.test.ts'],
          fileParallelism: false,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
