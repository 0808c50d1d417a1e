/** The Java job between real Kafka topics, with relay.cjs in place of the engine. */
import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { scratchFolder } from '../http/serving.ts';
import { run } from '../services/harness/install.ts';
import { HOST } from '../services/harness/services.ts';
import { answers, clients, eventually, reading } from '../services/kafka-client.ts';
import { describeFlink } from './cluster.ts';

const JOB = fileURLToPath(new URL('../../adapters/flink/job', import.meta.url));
const RELAY = fileURLToPath(new URL('relay.cjs', import.meta.url));
const ROWS = 'SELECT ?v ?n FROM STREAM <s> [RANGE 10s TUMBLING] WHERE { ?r :v ?v ; :n ?n } ORDER BY ?v';

const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const values = (from, to, partitions) => range(from, to).map((v) => reading(v, v, { partition: v % partitions }));
/** Each value once, with its place among those of its key group. */
const numbered = (from, to) => range(from, to).map((v) => `${v},${Math.floor((v - from) / 6) + 1}`);

describeFlink({ taskManagers: 2, slots: 3 }, (flink, kafka) => {
  const { topic, send, producer, wire, url, admin, committed } = clients(kafka);
  const written = (name) => answers({ from: url(name, 'until=end') }, { query: ROWS });
  let built: Promise<string>;

  async function submit(from, to, { parallelism = 2, savepointPath = undefined, ...reader } = {}) {
    built ??= run('mvn', ['--batch-mode', '--quiet', '-Dmaven.test.skip=true', 'package'], { cwd: JOB });
    await built;
    const properties = { 'bootstrap.servers': `${HOST}:${kafka.port}` };
    const dataflow = {
      ...{
        version: 1,
        name: 'relay',
        command: ['node', 'relay.cjs'],
        parallelism,
        keyGroups: 6,
        checkpointMillis: 500,
      },
      readers: [{ id: 'read', outputs: ['number'], topics: [from], properties, start: 'earliest', ...reader }],
      stages: [{ id: 'number', outputs: ['write'], single: false }],
      writers: [{ id: 'write', topic: to, properties, transactionPrefix: to }],
    };
    const cwd = scratchFolder();
    const jar = (...args) => run(join(process.env.JAVA_HOME, 'bin/jar'), args, { cwd });
    mkdirSync(join(cwd, 'quadrill'));
    writeFileSync(join(cwd, 'quadrill/dataflow.json'), JSON.stringify(dataflow));
    cpSync(RELAY, join(cwd, 'relay.cjs'));
    cpSync(join(JOB, 'target/quadrill-flink.jar'), join(cwd, 'job.jar'));
    await jar('cfM', 'quadrill/payload.zip', 'relay.cjs');
    await jar('uf0', 'job.jar', 'quadrill');
    const body = new FormData();
    body.append('jarfile', new Blob([readFileSync(join(cwd, 'job.jar'))]), 'job.jar');
    const { filename } = await (await fetch(`${flink.url}/jars/upload`, { method: 'POST', body })).json();
    return (await flink.rest(`/jars/${basename(filename)}/run`, 'POST', { savepointPath })).jobid;
  }

  it('commits all of bounded input, also with a subtask that has no partition', async () => {
    const from = await topic(1);
    await send(from, values(0, 3000, 1));
    const job = await submit(from, 'bounded', { stopsAtEnd: true, group: from });
    await flink.untilState(job, 'FINISHED');
    expect(await written('bounded')).toEqual(numbered(0, 3000));
    expect(await flink.failures(job)).toEqual([]);
    expect(await committed(from, from)).toEqual([3000]);
  });

  it('sees past transaction markers, and goes on after a lost task manager and a rescale', async () => {
    const [from, to] = [await topic(2), await topic(3)];
    await producer({ idempotent: true, transactionalId: from }, async (client) => {
      for (const ending of ['commit', 'abort']) {
        const transaction = await client.beginTransaction();
        await transaction.send({ messages: wire(from, values(0, 101, 2)) });
        await transaction[ending]();
      }
    });
    const hasWritten = (count) => eventually(async () => expect(await written(to)).toEqual(numbered(0, count)));
    let job = await submit(from, to);
    await hasWritten(100);
    await eventually(async () => expect(await flink.metric(job, 'quadrill.reported')).toBe(100));

    await send(from, values(101, 201, 2));
    await (await flink.hostsOf(job))[0].kill();
    await hasWritten(200);

    // The value 200 is held, and stays so.
    const savepointPath = await flink.stopWithSavepoint(job);
    expect(await written(to)).toEqual(numbered(0, 200));
    job = await submit(from, to, { parallelism: 3, savepointPath });
    await flink.untilState(job, 'RUNNING');

    await admin((a) => a.createPartitions({ topics: [{ name: from, count: 3, assignments: null }] }));
    await eventually(() =>
      send(
        from,
        [201, 202].map((v) => reading(v, v, { partition: 2 })),
      ),
    );
    await hasWritten(202);
    expect(await flink.failures(job)).toEqual([]);
  });
});
