import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { globSync } from 'tinyglobby';
import { defineConfig } from 'vitest/config';
import { ROOT } from './scripts/command.js';
import { compileKernels } from './scripts/kernel.js';

// Tests import the source, and the kernels' bytes are part of that.
compileKernels();

const UNIT = { include: ['test/**/*.test.ts'], exclude: ['test/{conformance,services,flink-cluster,package}/**'] };

/** Their tests may leave a server, a thread or a timer to the end of the process, count its files, or share a hook. */
const ISOLATED_FOLDERS =
  'edge endpoint federation file flink http message mqtt publish recovery release replay store workers';
const CHANGES_THE_PROCESS = /\bvi\s*\.(?!fn|waitFor|waitUntil)|\bprocess\.(chdir|env|on)|\bglobalThis\b|'\.\.\/http\//;
/** Oxigraph and EYE never give memory back, and after a crash the verifier does without Oxigraph. */
const USES_AN_ORACLE = /\/verify\/|verified-run|oracle\/reasoners/;

/** These get a process each. The other unit tests share one for each core, which loads and compiles the engine once. */
const ISOLATED = globSync(UNIT.include, { cwd: ROOT, ignore: UNIT.exclude }).filter((file) => {
  const text = readFileSync(join(ROOT, file), 'utf8');
  const folder = file.split('/')[1];
  return ISOLATED_FOLDERS.split(' ').includes(folder) || CHANGES_THE_PROCESS.test(text) || USES_AN_ORACLE.test(text);
});

export default defineConfig({
  test: {
    // Limits are there to end a hang. CI runs two suites at once, so a second can pass with little done.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 20_000 } },
    // Vitest leaves one core free, which on a small machine is half of it.
    maxWorkers: availableParallelism(),
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: UNIT.include, exclude: [...UNIT.exclude, ...ISOLATED], isolate: false },
      },
      { extends: true, test: { name: 'unit-isolated', include: ISOLATED } },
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
      { extends: true, test: { name: 'package', include: ['test/package/*.test.ts'], hookTimeout: 600_000 } },
      {
        extends: true,
        test: {
          name: 'flink',
          include: ['test/flink-cluster/**/*.test.ts'],
          globalSetup: 'test/services/harness/setup.ts',
          fileParallelism: false,
          testTimeout: 600_000,
          hookTimeout: 600_000,
        },
      },
    ],
  },
});
