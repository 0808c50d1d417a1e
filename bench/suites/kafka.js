/**
 * The Kafka source against a bare consumer on the same client that only parses the JSON. Quadrill also runs the query
 * of the `jsonl` suite, and its answers are compared with that suite's script.
 *
 * The records of that suite lie in four partitions of a real broker on this machine, one a message and not compressed.
 * Both join a new consumer group. It needs Java, and installs the broker as the service tests do.
 *
 * Then two workers parse, against one thread. These runs use every core, which they share with the broker, and join no
 * group. Start-up is set aside by taking off the time of the same command on a short topic.
 */
import { airQuery, HOURLY } from '../harness/air.js';
import { peer } from '../harness/jobs.js';
import { withService } from '../harness/services.js';
import { fill } from '../harness/topics.js';
import { jsonLines, writeMapping } from './jsonl.js';

const TOPIC = 'readings';
const MESSAGES = [1_000_000, 100_000];
/** Enough for the workers to be waited for. */
const FEW = 2000;

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const file = jsonLines(bench.size(...MESSAGES));
  await withService('KAFKA', async (broker) => {
    await fill(broker, TOPIC, file.location);
    const input = { location: `kafka://${broker}/${TOPIC}`, rows: file.rows };
    const mapping = writeMapping(bench.scratch);
    const bare = peer('bare consumer', 'kafka-consumer.js', input, [input.rows]);
    // A group's first member makes the broker set up its log of offsets.
    await bench.answers(peer('bare consumer', 'kafka-consumer.js', input, [1]));
    let runs = 0;
    const job = (group) =>
      airQuery('Quadrill, Kafka', { ...input, location: `${input.location}?until=end&group=${group}` }, { mapping });
    const [ours, theirs] = await bench.measure(
      { ...job(''), args: (folder) => job(folder === '' ? '' : `quadrill-${runs++}`).args(folder) },
      bare,
    );
    await bench.agree(ours, await bench.answers(peer('JSON.parse script', 'script-json.js', file, HOURLY)));
    bench.report('Kafka source, against a bare consumer', ours.rate / theirs.rate, { atLeast: 0.6 });
    await fill(broker, 'few', jsonLines(FEW).location);
    await compareWorkers(bench, [input, { location: `kafka://${broker}/few`, rows: FEW }], mapping, ours);
  });
}

async function compareWorkers(bench, inputs, mapping, expected) {
  const jobs = inputs.flatMap(({ location, rows }) =>
    ['1', '2'].map((workers) => {
      const name = `Kafka, ${rows === FEW ? 'start-up' : 'workers'} ${workers}`;
      const more = () => ['--workers', workers];
      return { ...airQuery(name, { location: `${location}?until=end`, rows }, { mapping, more }), pinned: false };
    }),
  );
  const results = await bench.measure(...jobs);
  const [one, two, oneStarts, twoStart] = results.map(({ rate }, i) => jobs[i].rows / rate);
  await bench.agree(results[1], expected);
  bench.report('Kafka source, two workers against one', (one - oneStarts) / (two - twoStart));
}

export async function grow(bench, growth) {
  await withService('KAFKA', (broker) =>
    growth.ofJob(async (times) => {
      const { location, rows } = jsonLines(times * bench.size(...MESSAGES));
      await fill(broker, `${TOPIC}-${times}`, location);
      const input = { location: `kafka://${broker}/${TOPIC}-${times}?until=end`, rows };
      return airQuery('Quadrill, Kafka', input, { mapping: writeMapping(bench.scratch) });
    }),
  );
}
