/**
 * Records for each CPU-second, three ways: one Quadrill process, Quadrill on Flink, and the query written directly in
 * Flink's DataStream API (bench/peers/flink, which says what it leaves out). It needs Linux, Java and Maven.
 *
 * The job is the `kafka` suite's, count and mean by sensor from four partitions. Each way reads the same topic, takes a
 * checkpoint every 10 s, and writes its rows to a topic, from which they are read back and compared with the `jsonl`
 * suite's script. The cluster is a job manager and two task managers with Java's default options. The parallelism is
 * 2, and the key groups are the default. Nothing is pinned.
 *
 * CPU time is user and system time of all but the broker: the job manager, the task managers, every worker, and the
 * `quadrill flink submit` command. It runs from submission to the job's end, on a cluster that is up and has run each
 * job once on the short topic. Both jars have been built by then.
 *
 * - The whole job is 5 million records, with its start-up and compiling. The target is held to this.
 * - The marginal cost is that run less one of 500,000 records: what one more record costs a job that has long been up.
 *
 * Then Quadrill on Flink runs the query with no limit on the sensor's id, for 2,000 and for 200,000 sensors that report
 * twice an hour for two and a half hours. These jobs have no end. They are measured up to a checkpoint after the last
 * record, which so holds one open window with every sensor, and no backlog. A thousand more records then change every
 * key group, and the sides' CPU time up to the next checkpoint is what one costs them. The figures for one more sensor
 * are of the difference between the two jobs.
 */
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { airQuery, HOURLY, mainSize } from '../harness/air.js';
import { spend, withCluster } from '../harness/flink.js';
import { inRepository, peer, quadrill } from '../harness/jobs.js';
import { withService } from '../harness/services.js';
import { fill } from '../harness/topics.js';
import { jsonLines, writeMapping } from './jsonl.js';

const CHECKPOINT_MILLIS = 10_000;
/** Enough to reach every key group. */
const NUDGE = 1000;
const QUERY = inRepository('queries/air/sensors-hour.rq');
const [ONE, FLINK, DIRECT] = ['one process', 'Quadrill on Flink', 'DataStream'];
const WORKERS = { read: 'readers', sides: 'sides', merge: 'merge' };
const PARTS = { ...WORKERS, 'task managers': 'task managers', 'job manager': 'job manager', submit: 'submit command' };

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  await withRuns(bench, async (runs) => {
    await compareWays(bench, runs);
    await growSensors(bench, runs);
  });
}

/** The job on Flink. Its memory is the sum of the peaks of a reader, a side and the merge: Java's heap has a set size. */
export async function grow(bench, growth) {
  await withRuns(bench, (runs) =>
    growth.of(async (times) => {
      const input = await runs.topicOf(mainSize(bench, times).rows);
      const { seconds, kinds, output } = await runs.onFlink(input);
      await bench.agree(
        await runs.answersIn(output, FLINK),
        await bench.answers(peer('JSON.parse script', 'script-json.js', input, HOURLY)),
      );
      const peakBytes = Object.keys(WORKERS).reduce((sum, kind) => sum + 1e6 * kinds[kind].megabytes, 0);
      return { name: FLINK, read: input.rows, cpuSeconds: seconds, peakBytes };
    }),
  );
}

function withRuns(bench, use) {
  return withService('KAFKA', (broker) =>
    withCluster(bench.scratch, (cluster) => use(new Runs(bench, broker, cluster))),
  );
}

async function compareWays(bench, runs) {
  const { rows } = mainSize(bench);
  const [short, long] = [await runs.topicOf(rows / 10), await runs.topicOf(rows)];
  const ways = {
    [ONE]: (input) => runs.inOneProcess(input),
    [FLINK]: (input) => runs.onFlink(input),
    [DIRECT]: (input) => runs.direct(input),
  };
  if (!bench.quick) for (const name of [FLINK, DIRECT]) await ways[name](short);
  const expected = await bench.answers(peer('JSON.parse script', 'script-json.js', long, HOURLY));
  const [whole, marginal] = [{}, {}];
  for (const [name, way] of Object.entries(ways)) {
    const [few, all] = [await way(short), await way(long)];
    await bench.agree(await runs.answersIn(all.output, name), expected);
    const costs = (secondsOf) => [secondsOf(all) / rows, (secondsOf(all) - secondsOf(few)) / (rows - short.rows)];
    [whole[name], marginal[name]] = costs(({ seconds }) => seconds);
    bench.report(`${name}, whole job`, 1 / whole[name], { unit: 'records a CPU-second' });
    bench.report(`${name}, marginal`, 1 / marginal[name], { unit: 'records a CPU-second' });
    if (name === ONE) continue;
    for (const [kind, label] of Object.entries(PARTS).filter(([kind]) => all.kinds[kind]?.seconds > 0)) {
      const [first, second] = costs(({ kinds }) => kinds[kind].seconds);
      bench.report(`  ${label}, whole job`, 1e6 * first, { unit: 'µs a record' });
      if (kind === 'submit') continue;
      bench.report(`  ${label}, marginal`, 1e6 * second, { unit: 'µs a record' });
      bench.report(`  ${label}, peak resident memory of one`, all.kinds[kind].megabytes, { unit: 'MB' });
    }
    bench.report('  largest checkpoint, with a backlog', all.checkpoints.largest / 1e6, { unit: 'MB' });
  }
  bench.report(`${FLINK} against ${ONE}, whole job`, whole[ONE] / whole[FLINK], { atLeast: 0.4 });
  bench.report(`${FLINK} against ${ONE}, marginal`, marginal[ONE] / marginal[FLINK]);
  bench.report(`${FLINK} against ${DIRECT}, whole job`, whole[DIRECT] / whole[FLINK]);
  bench.report(`${FLINK} against ${DIRECT}, marginal`, marginal[DIRECT] / marginal[FLINK]);
}

async function growSensors(bench, runs) {
  const [ROUNDS, CLOSED_WINDOWS] = [5, 2];
  const query = join(bench.scratch, 'all-sensors-hour.rq');
  writeFileSync(query, readFileSync(QUERY, 'utf8').replace('?sensor < 10000 && ', ''));
  const counts = [2000, bench.size(200_000, 6000)];
  const results = [];
  for (const sensors of counts) {
    const input = await runs.topicOf(ROUNDS * sensors + NUDGE, { sensors, periodMs: 1_800_000 }, NUDGE);
    const result = await runs.endless(input, query);
    const expected = await bench.answers(airQuery(ONE, input, { query, mapping: runs.mapping }));
    await bench.agree(await runs.answersIn(result.output, FLINK), expected);
    const label = `${sensors.toLocaleString('en-US')} sensors`;
    bench.report(`${label}, checkpoint`, result.checkpoints.last / 1e6, { unit: 'MB' });
    bench.report(`${label}, CPU time of the sides for a checkpoint`, result.nudged.kinds.sides.seconds, { unit: 's' });
    for (const [kind, name] of Object.entries(WORKERS)) {
      bench.report(`${label}, CPU time of the ${name}`, result.kinds[kind].seconds, { unit: 's' });
      bench.report(`${label}, peak resident memory of one`, result.kinds[kind].megabytes, { unit: 'MB' });
    }
    bench.report(`${label}, peak resident memory of a task manager`, result.kinds['task managers'].megabytes, {
      unit: 'MB',
    });
    results.push(result);
  }
  const growth = (figureOf) => (figureOf(results[1]) - figureOf(results[0])) / (counts[1] - counts[0]);
  const [bytes, seconds] = [growth((one) => one.checkpoints.last), growth((one) => one.kinds.merge.seconds)];
  bench.report('one more sensor, in a checkpoint', bytes, { unit: 'bytes' });
  bench.report('one more sensor, in the sides', 1e6 * growth((one) => one.nudged.kinds.sides.seconds), {
    unit: 'µs a checkpoint',
  });
  bench.report('one more sensor, in the merge', (1e6 * seconds) / CLOSED_WINDOWS, { unit: 'µs a window' });
}

/** Each run writes to a new topic, which it gives as `output`. */
class Runs {
  #count = 0;

  constructor(bench, broker, cluster) {
    Object.assign(this, { bench, broker, cluster, mapping: writeMapping(bench.scratch) });
  }

  /** The last `withheld` rows are not sent yet. */
  async topicOf(rows, generator, withheld = 0) {
    const input = { ...jsonLines(rows, generator), topic: `readings-${this.#count++}` };
    await fill(this.broker, input.topic, input.location, { to: rows - withheld });
    return input;
  }

  /** The store is there for the checkpoints, and gets no results. */
  async inOneProcess(input) {
    const { file, output } = this.#pipeline(input);
    const { seconds } = await spend(['run', file, '--store', mkdtempSync(join(this.bench.scratch, 'store-'))]);
    return { output, seconds };
  }

  async onFlink(input) {
    const { cluster } = this;
    const { file, output } = this.#pipeline(input);
    const usage = await cluster.measure(() => cluster.submit(file, output));
    return { ...usage, output, checkpoints: await cluster.checkpointSizes(usage.job) };
  }

  /** `nudged` is what the withheld rows and their checkpoint cost. */
  async endless(input, query) {
    const { cluster, broker } = this;
    const { file, output } = this.#pipeline(input, { query, isEndless: true });
    const from = input.rows - NUDGE;
    const usage = await cluster.measure(
      () => cluster.submit(file, output),
      (job) => cluster.untilRead(job, from),
    );
    const { job } = usage;
    const checkpoints = await cluster.checkpointSizes(job);
    const nudge = () => fill(broker, input.topic, input.location, { from }).then(() => ({ job, seconds: 0 }));
    const nudged = await cluster.measure(nudge, () => cluster.untilRead(job, input.rows));
    await cluster.drain(job);
    return { ...usage, output, checkpoints, nudged };
  }

  async direct({ topic }) {
    const { cluster, broker } = this;
    const output = `rows-${this.#count++}`;
    const usage = await cluster.measure(() => cluster.submitPeer([broker, topic, output, String(CHECKPOINT_MILLIS)]));
    return { ...usage, output, checkpoints: await cluster.checkpointSizes(usage.job) };
  }

  /** A topic's committed rows, each put back in its window. Two writers may have mixed the windows. */
  answersIn(topic, name) {
    return this.bench.answers(
      quadrill(name, 0, () => [
        ...['query', inRepository('bench/queries/hourly-rows.rq'), '--format', 'csv', '--time', 'windowStart'],
        ...[
          '--stream',
          `rows=kafka://${this.broker}/${topic}?until=end`,
          '--input-format',
          'json',
          '--lateness',
          '30d',
        ],
      ]),
    );
  }

  #pipeline({ topic }, { query = QUERY, isEndless = false } = {}) {
    const { bench, broker, mapping } = this;
    const output = `rows-${this.#count++}`;
    const from = `kafka://${broker}/${topic}${isEndless ? '' : '?until=end'}`;
    // The clock must not close the last window before the checkpoint.
    const streams = {
      readings: { from, format: 'json', mapping, time: 'timestamp', ...(isEndless && { idle: '1h' }) },
    };
    const queries = { 'sensors-hour': { file: query, to: `kafka://${broker}/${output}?key=sensor` } };
    const file = join(bench.scratch, `${output}.json`);
    writeFileSync(file, JSON.stringify({ checkpoint: `${CHECKPOINT_MILLIS}ms`, streams, queries }));
    return { file, output };
  }
}
