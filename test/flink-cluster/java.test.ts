/** The Java job's own checks, with Java and Maven installed if need be. They start no cluster. */
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { javaBuildEnvironment, run } from '../services/harness/install.ts';

it('has formatted Java that passes its unit tests', async () => {
  const cwd = fileURLToPath(new URL('../../adapters/flink/job', import.meta.url));
  const options = { cwd, env: await javaBuildEnvironment(), timeout: 540_000 };
  const log = await run('mvn', ['--batch-mode', '--no-transfer-progress', '--update-snapshots', 'verify'], options);
  expect(log).toMatch(/Tests run: [1-9]\d*, Failures: 0, Errors: 0, Skipped: 0$/m);
  expect(log).toMatch(/spotless.*:check/);
});

it("has a benchmark's peer that compiles and is formatted alike", async () => {
  const cwd = fileURLToPath(new URL('../../bench/peers/flink', import.meta.url));
  const options = { cwd, env: await javaBuildEnvironment(), timeout: 540_000 };
  const log = await run('mvn', ['--batch-mode', '--no-transfer-progress', 'compile', 'spotless:check'], options);
  expect(log).toMatch(/Spotless\.Java is keeping [1-9]\d* files clean/);
});
