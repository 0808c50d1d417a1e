/**
 * One job that loses a task manager and is then rescaled, and still gives every answer of one process once. This is the
 * short form, so the job has each kind of task: readers, repeats, sides with models and with partial states, and a merge.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { periods } from '../../queries/wearables/messages.js';
import { scratchFolder } from '../http/serving.ts';
import { clients, T0 } from '../services/kafka-client.ts';
import { describeFlink } from './cluster.ts';
import { Deployment, eventually, expectSameOutputs, kindsOf } from './deployment.ts';
import { ledgerOf } from './ledger.ts';

const WEARABLES = fileURLToPath(new URL('../../queries/wearables/', import.meta.url));
const PREFIX = 'PREFIX wear: <https://example.org/wearables/>';
const PLACES = `${PREFIX} SELECT ?place (COUNT(*) AS ?n) (AVG(?x) AS ?mean) FROM STREAM <readings> [RANGE 1s STEP 500ms]
  WHERE { ?reading wear:place ?place ; wear:x ?x } GROUP BY ?place`;
const LATEST = `${PREFIX} SELECT (SUM(?x) AS ?sum) FROM STREAM <readings> [ELEMENTS 40 STEP 8] WHERE { ?reading wear:x ?x }`;
const TARGETS = ['scores', 'places', 'latest'];
const PARTITIONS = 3;

/** The query of queries/wearables with the threshold 0, so that it reports every reading's scores. */
function pipelineIn(folder, url) {
  writeFileSync(join(folder, 'all.ttl'), `${PREFIX} wear:alerts wear:threshold 0 .`);
  const readings = {
    from: `${url('readings')}?\${READ}`,
    mapping: join(WEARABLES, 'readings.yarrrml'),
    time: 'timestamp',
    lateness: '800ms',
    idle: `\${IDLE:-1d}`,
    deduplicate: 'user,sensor,timestamp',
  };
  const queries = {
    scores: { file: join(WEARABLES, 'anomalies.rq'), to: ['store', url('scores', 'key=sensor')] },
    places: { text: PLACES, to: [`\${OUT}/places.csv`, url('places', 'key=place')] },
    latest: { text: LATEST, to: url('latest') },
  };
  writeFileSync(join(folder, 'p.json'), JSON.stringify({ data: 'all.ttl', streams: { readings }, queries }));
  return join(folder, 'p.json');
}

/** Eight sensors at 50 Hz, out of order. Each batch begins with a repeat of the last one's last message. */
class Feed {
  readings = 0;
  periodsSent = 0;
  first;
  private last = [];
  private readonly periods = periods({ people: 1, seconds: 3600, start: T0 });

  constructor(private readonly client) {}

  async send(count: number): Promise<void> {
    const sent = Array.from({ length: count }, () => this.periods.next().value).flat();
    const messages = sent.map(({ topic, payload }) => ({
      key: topic,
      value: payload,
      partition: (topic.length + topic.charCodeAt(2)) % PARTITIONS,
    }));
    await this.client.send('readings', [...this.last, ...messages]);
    this.readings += messages.length;
    this.periodsSent += count;
    this.first ??= messages[0];
    this.last = messages.slice(-1);
  }

  /** Goes on sending for as long as the work takes. */
  async during(work: () => Promise<unknown>): Promise<void> {
    let isDone = false;
    const flow = async () => {
      while (!isDone) await Promise.all([this.send(2), sleep(250)]);
    };
    await Promise.all([flow(), work().finally(() => (isDone = true))]);
  }
}

// With three slots each, one task manager can take the whole job.
const CLUSTER = { slots: 3, settings: { 'taskmanager.load-balance.mode': 'SLOTS' }, isInShortForm: true };

describeFlink(CLUSTER, (flink, kafka) => {
  const client = clients(kafka);
  const scores = () => ledgerOf(kafka, 'scores');
  const checkpoints = async (job) => (await flink.rest(`/jobs/${job}/checkpoints`)).latest;

  it('loses and repeats nothing when a task manager is killed, and keeps every HTM score from 2 tasks to 3', async () => {
    await Promise.all(['readings', ...TARGETS].map((name) => client.topic(PARTITIONS, {}, name)));
    const file = pipelineIn(scratchFolder(), client.url);
    const deployment = new Deployment({ flink, kafka }, 'failover', file, (OUT) => ({ OUT, READ: 'until=end' }));
    const feed = new Feed(client);
    const unbounded = { READ: 'start=earliest' };

    // A checkpoint a day leaves it to the test when one is taken.
    await feed.send(150);
    const late = { ...feed.first, value: feed.first.value.replace('00:00:00.000', '00:00:00.001') };
    await client.send('readings', [late, { value: '{"broken', partition: 1 }]);
    const job = await deployment.submit('--parallelism 2 --checkpoint 1d', unbounded);
    await feed.send(50);
    await eventually(async () => {
      const counts = await Promise.all(['late', 'rejected'].map((name) => flink.metric(job, `quadrill.${name}`)));
      expect(counts).toEqual([1, 1]);
    });
    await eventually(async () => expect((await scores()).open.length).toBeGreaterThan(0));
    await flink.rest(`/jobs/${job}/checkpoints`, 'POST', {});
    await eventually(async () => expect((await scores()).committed.length).toBeGreaterThan(0));

    const hosts = await flink.hostsOf(job);
    expect(hosts).toHaveLength(2);
    await feed.during(async () => {
      // These results are in the broker, and no checkpoint covers them.
      await eventually(async () => expect((await scores()).open.length).toBeGreaterThan(100));
      const { completed } = await checkpoints(job);
      await hosts[0].kill();
      await eventually(async () => expect((await checkpoints(job)).restored?.id).toBe(completed.id));
      await Promise.all([flink.untilState(job, 'RUNNING'), flink.addTaskManager()]);
      await eventually(async () => expect((await scores()).aborted.length).toBeGreaterThan(100));
      await eventually(async () => expect((await scores()).open.length).toBeGreaterThan(100));
    });

    const savepoint = await flink.stopWithSavepoint(job);
    const before = (await scores()).committed.length;
    // However quick the failover was, the models get well past their probation, so that their last scores vary.
    await feed.send(Math.max(150, 800 - feed.periodsSent));
    const flags = `--parallelism 3 --checkpoint 1s --from-savepoint ${savepoint}`;
    // The clock closes the last windows, as the end of the input does in the reference.
    const [rescaled, reference] = await Promise.all([
      deployment.submit(flags, { ...unbounded, IDLE: '1s' }),
      deployment.run(),
    ]);
    const { vertices } = await flink.rest(`/jobs/${rescaled}`);
    expect(vertices.find(({ name }) => name.includes('sides readings')).parallelism).toBe(3);

    const [{ committed }] = await Promise.all(TARGETS.map((topic) => deployment.expectSameMessages(topic)));
    expect(committed).toHaveLength(feed.readings);
    expect(committed.length - before).toBeGreaterThan(1000);
    const values = committed.map(({ value }) => JSON.parse(value));
    const last = values.sort((a, b) => a.timestamp.localeCompare(b.timestamp)).slice(-1000);
    expect(new Set(last.map((row) => row.x_score)).size).toBeGreaterThan(5);
    expect(await flink.failures(rescaled)).toEqual([]);

    await flink.stopWithSavepoint(rescaled);
    expectSameOutputs(await deployment.serve(), reference);
    expect(kindsOf(reference)).toEqual(['late', 'rejected']);
    // Nothing more was committed at the stop.
    await Promise.all(TARGETS.map((topic) => deployment.expectSameMessages(topic)));
  });
});
