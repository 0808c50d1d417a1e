/** What `flink submit` says when it cannot go on. test/flink-cluster has the refusals of a real cluster. */
import { once } from 'node:events';
import { chmodSync, readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { submit } from '../../../adapters/cli/flink-submit.ts';
import { rootCause } from '../../../adapters/flink/submit/causes.ts';
import { Cluster } from '../../../adapters/flink/submit/cluster.ts';
import { javaJob } from '../../../adapters/flink/submit/java-job.ts';
import { project } from '../../pipeline/project.ts';

const STACK = `org.apache.flink.runtime.rest.handler.RestHandlerException: Could not execute application.
\tat org.apache.flink.runtime.webmonitor.handlers.JarRunHandler.lambda$handleRequest$1(JarRunHandler.java:114)
Caused by: java.util.concurrent.CompletionException: java.io.IOException: the disk is full
\t... 7 more
Caused by: java.nio.channels.ClosedChannelException
\t... 9 more`;

afterEach(() => vi.unstubAllEnvs());

/** `answers` has a status and a body for each `METHOD PATH`. */
async function mock(answers) {
  const asked = [];
  const server = createServer(async (request, response) => {
    await once(request.resume(), 'end');
    asked.push(`${request.method} ${request.url}`);
    const [status, body] = answers[asked.at(-1)] ?? [404, 'none'];
    response.writeHead(status, { connection: 'close' }).end(JSON.stringify(body));
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { server, asked, cluster: new Cluster(`http://me:pa55@127.0.0.1:${server.address().port}/`) };
}

test.each([
  [{ parallelism: '0' }, '--parallelism must be a whole number from 1 to 32768, not "0"'],
  [{ parallelism: '61' }, '--parallelism 61 is more than the 60 key groups'],
  [{ keyGroups: '1e3' }, '--key-groups must be a whole number'],
  [{ output: 'p.json' }, '--output must name a file that ends in .jar'],
  [{ cluster: 'localhost:8081' }, "--cluster must be Flink's REST address"],
  [{ checkpoint: 'off' }, 'Flink commits results at checkpoints, so they cannot be "off"'],
  [{ checkpoint: '1ms' }, 'Flink takes a checkpoint every 10ms at most'],
])('%j is refused', async (flags, message) => {
  const pipeline = { streams: { readings: { from: 'kafka://127.0.0.1/in' } }, queries: { q: { file: 'sums.rq' } } };
  const folder = project({ 'p.json': JSON.stringify(pipeline) });
  const usual = { parallelism: '1', keyGroups: '60', cluster: 'http://127.0.0.1', output: join(folder, 'job.jar') };
  await expect(submit(join(folder, 'p.json'), { ...usual, ...flags })).rejects.toThrow(message);
});

test('a cluster that is not there is named, without its password', async () => {
  const { server, cluster } = await mock({});
  await once(server.close(), 'close');
  await expect(cluster.check('job', 1, () => {})).rejects.toThrow(
    /^no Flink cluster answers at http:\/\/127\.0\.0\.1:\d+: the connection failed/,
  );
});

test.each([
  [{}, 'is not Flink'],
  [{ 'flink-version': '1.20.1' }, 'runs Flink 1.20.1, and the job needs 2.1'],
  [{ 'flink-version': '2.1.0', features: { 'web-submit': false } }, 'takes no uploads; set web.submit.enable'],
])('a server that says %j of itself gets no job', async (about, message) => {
  const { cluster } = await mock({ 'GET /config': [200, about] });
  await expect(cluster.check('job', 1, () => {})).rejects.toThrow(message);
});

test('a refused job is told by its cause, and its upload is removed', async () => {
  const { cluster, asked } = await mock({
    'POST /jars/upload': [200, { filename: '/uploads/1_job.jar' }],
    'POST /jars/1_job.jar/run': [400, { errors: [STACK] }],
    'DELETE /jars/1_job.jar': [200, {}],
  });
  await expect(cluster.run('job', Buffer.of(1), {}, () => {})).rejects.toThrow(
    /^Flink refused the job: the disk is full$/,
  );
  expect(asked.at(-1)).toBe('DELETE /jars/1_job.jar');
});

const workerDeath = (error) => `java.io.IOException: The worker of sides s (1/2) ended (exit status 1). Its last lines:
warning: something else
error: ${error}
\tat quadrill.flink.worker.Worker.fail(Worker.java:79)`;

const failing = (stacktrace, states = ['RESTARTING', 'CANCELLING', 'CANCELED']) =>
  mock({
    get 'GET /jobs/1'() {
      return [200, { state: states.shift(), vertices: [] }];
    },
    'GET /jobs/1/exceptions': [200, { exceptionHistory: { entries: [{ stacktrace }] } }],
    'PATCH /jobs/1': [202, {}],
  });

test.each([
  [workerDeath('the module cannot be loaded'), 'the module cannot be loaded'],
  [
    `Caused by: java.lang.RuntimeException: Failed to get metadata for topics [orders].
Caused by: org.apache.kafka.common.errors.UnknownTopicOrPartitionException: This server does not host this topic-partition.`,
    "Kafka lacks the topic orders; make it, or correct the stream's URL",
  ],
])('a task that fails at the start is left to Flink, and its cause is told (%#)', async (stack, cause) => {
  const { cluster, asked } = await failing(stack);
  const warnings = [];
  await cluster.watch('1', (warning) => warnings.push(warning));
  expect(warnings).toEqual([`a task has failed, and Flink will try again: ${cause}`]);
  expect(asked).not.toContain('PATCH /jobs/1');
});

test('a job whose workers refuse its savepoint is cancelled', async () => {
  const reason = 'these queries have changed since: q; put them back, or submit with --reset';
  const { cluster, asked } = await failing(workerDeath(reason));
  await expect(cluster.watch('1', () => {})).rejects.toThrow(`the job is cancelled: ${reason}`);
  expect(asked.slice(2)).toEqual(['PATCH /jobs/1', 'GET /jobs/1', 'GET /jobs/1']);
});

test('a failure with no message is told by its class', () => {
  expect(rootCause('java.lang.NullPointerException\n\tat A.b(A.java:1)')).toBe('java.lang.NullPointerException');
});

// The stand-in for Maven is a shell script.
test.skipIf(process.platform === 'win32').each([
  [undefined, 'there is no mvn on the PATH; install Maven'],
  ['The JAVA_HOME environment variable is not defined correctly,', 'Maven finds no such JDK'],
  ['[ERROR] Fatal error compiling: error: release version 17 not supported', 'Maven finds no such JDK'],
  ['[ERROR] Failed to execute goal: no network', 'Maven could not build the job for Flink: Failed to execute goal: no'],
])('a build that says %j leaves nothing in the cache', (output, message) => {
  const folder = project(output ? { mvn: `#!/bin/sh\necho '${output}'\nexit 1\n` } : {});
  if (output) chmodSync(join(folder, 'mvn'), 0o755);
  vi.stubEnv('PATH', folder).stubEnv('XDG_CACHE_HOME', folder);
  expect(() => javaJob(() => {})).toThrow(message);
  expect(readdirSync(join(folder, 'quadrill'))).toEqual([]);
});
