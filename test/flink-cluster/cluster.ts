/**
 * A suite with Kafka and a Flink cluster. `npm run test:flink -- FILE` runs one file of them.
 *
 * Both are started before the first test and removed after the last, and each test's jobs are cancelled after it. As with
 * the other services, what cannot be installed is a failure in CI, and elsewhere a skip that says why.
 *
 * QUADRILL_FLINK=short, which CI sets, runs only the suites that are `isInShortForm`.
 */
import { afterAll, afterEach, beforeAll, beforeEach, describe } from 'vitest';
import { type ClusterOptions, FlinkCluster } from '../services/harness/flink.ts';
import { installFlink } from '../services/harness/flink-processes.ts';
import { javaBuildEnvironment } from '../services/harness/install.ts';
import { describeService, KAFKA } from '../services/harness/services.ts';

type Tests = (flink: FlinkCluster, kafka) => void;

export function describeFlink(options: ClusterOptions & { isInShortForm?: boolean }, tests: Tests): void {
  if (options.isInShortForm || process.env.QUADRILL_FLINK !== 'short') describeCluster(options, tests);
  else describe.skip('left out of the short form; `npm run test:flink` runs it', () => describeCluster(options, tests));
}

function describeCluster(options: ClusterOptions, tests: Tests): void {
  describeService(KAFKA, (kafka) => {
    const flink = new FlinkCluster(options);
    let absence: string | undefined;

    beforeAll(async () => {
      try {
        await installFlink();
        // For the commands that the tests start, which build the job.
        Object.assign(process.env, await javaBuildEnvironment());
      } catch (error) {
        absence = `Flink could not be installed: ${error.message}`;
        if (process.env.CI) throw new Error(absence);
        return void process.stderr.write(`Skipping: ${absence}\n`);
      }
      await flink.start();
    });
    beforeEach(({ skip }) => absence && skip(absence));
    afterEach(() => (absence === undefined ? flink.cancelAll() : undefined));
    afterAll(() => flink.remove());

    tests(flink, kafka);
  });
}
