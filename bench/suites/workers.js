/**
 * Two workers against one thread, on every core, so the machine must be otherwise quiet.
 *
 * Twenty sensors give three noisy waves each, and the query scores each wave with a keyed function: HTM, which is where
 * workers should gain, and the z-score, which shows what a call on a worker costs. Start-up is set aside by taking off
 * the time of the same command on one reading of each sensor. The sums of the scores must be the same.
 *
 * The air queries are measured in the same way: three of them alone, and the pipeline of all nine with its store. So
 * are queries with no aggregate, which keep few or all of the readings, and a mean by sensor on N-Quads.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { airQuery, mainSize } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';
import { inRepository, quadrill } from '../harness/jobs.js';
import { quadStreams } from '../harness/quads.js';

const SENSORS = 20;
const AXES = ['x', 'y', 'z'];
const CASES = [
  { name: 'htmScore', options: { min: -2, max: 2, probation: 100 }, rows: [40_000, 4000], atLeast: 1.5 },
  { name: 'zScore', options: { window: 100 }, rows: [500_000, 10_000] },
];

const ON_READINGS = 'FROM STREAM <readings> [RANGE 1h] { [] field:sensor_id ?sensor ; field:temperature ?t';
const airReadings = (rows) => `readings=${inOrder({ rows }).location}`;
const quadReadings = (rows) => `readings=${join(quadStreams({ rows }, ['temperature']).location, 'temperature.nq')}`;
const OTHERS = [
  { name: 'few rows', text: `SELECT * ${ON_READINGS} FILTER (?sensor < 300) }`, stream: airReadings, rows: 5_000_000 },
  { name: 'all rows', text: `SELECT * ${ON_READINGS} }`, stream: airReadings, rows: 1_000_000 },
  {
    name: 'N-Quads',
    text: `SELECT ?sensor (AVG(?t) AS ?mean) FROM STREAM <readings> [RANGE 1h]
      { ?o sosa:madeBySensor ?sensor ; sosa:hasSimpleResult ?t } GROUP BY ?sensor`,
    stream: quadReadings,
    rows: 500_000,
  },
];

function readings(bench, rows) {
  const lines = Array.from({ length: rows }, (_, i) => {
    const [sensor, tick] = [i % SENSORS, Math.floor(i / SENSORS)];
    const noise = (axis) => 0.2 * ((Math.sin(3 * i + axis) * 1e4) % 1);
    const values = AXES.map((_, axis) => (Math.sin(tick / (4 + sensor + axis)) + noise(axis)).toFixed(3));
    return `${1_650_000_000_000 + 20 * tick},s${sensor},${values.join()}\n`;
  });
  const file = join(bench.scratch, `workers-${rows}.csv`);
  writeFileSync(file, `time,sensor,${AXES.join()}\n${lines.join('')}`);
  return file;
}

function queryFile(bench, { name, options }) {
  const calls = AXES.map(
    (axis) => `BIND (qf:${name}(?sensor, ?${axis}, '${JSON.stringify(options)}') AS ?${axis}Score)`,
  );
  const file = join(bench.scratch, `workers-${name}.rq`);
  writeFileSync(
    file,
    `SELECT ?sensor (SUM(?xScore + ?yScore + ?zScore) AS ?sum) FROM STREAM <readings> [RANGE 1s]
    WHERE { [] field:sensor ?sensor ; field:x ?x ; field:y ?y ; field:z ?z ${calls.join(' ')} } GROUP BY ?sensor`,
  );
  return file;
}

/** queries/air/pipeline.yaml on other readings. It prints one query's answers, to be compared. */
function airPipeline(bench, name, input, workers) {
  const file = join(bench.scratch, `air-${input.rows}.yaml`);
  const text = readFileSync(inRepository('queries/air/pipeline.yaml'), 'utf8')
    .replace(/\$\{AIR_READINGS.*\}/, input.location)
    .replace(/"[^"]*sensors-total\.csv"/, '"-"')
    .replaceAll(/\$\{AIR_OUT[^}]*\}/g, join(bench.scratch, 'air-out'))
    .replaceAll(/(?<=(?:file|mapping): ).*/g, (path) => inRepository(`queries/air/${path}`));
  writeFileSync(file, text);
  return quadrill(name, input.rows, (store) => [
    'run',
    file,
    '--store',
    store,
    '--format',
    'csv',
    '--workers',
    workers,
  ]);
}

function otherJob(bench, { name, text, stream }, rows, workers, label = 'workers') {
  const query = join(bench.scratch, `workers-${name}.rq`);
  writeFileSync(query, text);
  const args = ['query', query, '--stream', stream(rows), '--format', 'csv', '--workers', workers];
  return quadrill(`${name}, ${label} ${workers}`, rows, () => args);
}

function keyedJob(bench, sample, rows, workers) {
  const args = ['query', queryFile(bench, sample), '--stream', readings(bench, rows), '--format', 'csv'];
  const name = `${sample.name}, ${rows === SENSORS ? 'start-up' : 'workers'} ${workers}`;
  return quadrill(name, rows, () => [...args, '--workers', workers]);
}

/** `jobs` are one thread and two workers on the whole input, and then on a tiny one. */
async function compare(bench, name, jobs, atLeast) {
  const results = await bench.measure(...jobs.map((job) => ({ ...job, pinned: false, repeatUnder: 30 })));
  const [one, two, oneStarts, twoStart] = results.map(({ rate }, i) => jobs[i].rows / rate);
  await bench.agree(results[0], results[1]);
  bench.report(`${name}, two workers against one`, (one - oneStarts) / (two - twoStart), { atLeast });
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  for (const query of ['sensors-hour', 'ranking-hour', 'grid-hour', 'air pipeline']) {
    const jobs = [mainSize(bench), { rows: 200 }].flatMap((size, i) =>
      ['1', '2'].map((workers) => {
        const [name, input] = [`${query}, ${i === 0 ? 'workers' : 'start-up'} ${workers}`, inOrder(size)];
        if (query === 'air pipeline') return airPipeline(bench, name, input, workers);
        return airQuery(name, input, { query: `queries/air/${query}.rq`, more: () => ['--workers', workers] });
      }),
    );
    await compare(bench, query, jobs, 1.5);
  }
  for (const other of OTHERS) {
    const jobs = [bench.size(other.rows, 20_000), 200].flatMap((rows, i) =>
      ['1', '2'].map((workers) => otherJob(bench, other, rows, workers, i === 0 ? 'workers' : 'start-up')),
    );
    await compare(bench, other.name, jobs);
  }
  for (const sample of CASES) {
    const jobs = [bench.size(...sample.rows), SENSORS].flatMap((rows) =>
      ['1', '2'].map((workers) => keyedJob(bench, sample, rows, workers)),
    );
    await compare(bench, sample.name, jobs, sample.atLeast);
  }
}

/** Two workers, on one job for each thing that they hand back: aggregates, rows and the values of keyed functions. */
export async function grow(bench, growth) {
  const [rows, htm] = [OTHERS.find(({ name }) => name === 'all rows'), CASES[0]];
  const ofJob = (jobAt, options) => growth.ofJob((times) => ({ ...jobAt(times), pinned: false }), options);
  await ofJob((times) =>
    airQuery('sensors-hour, workers 2', inOrder(mainSize(bench, times)), { more: () => ['--workers', '2'] }),
  );
  await ofJob((times) => otherJob(bench, rows, times * bench.size(rows.rows, 20_000), '2'));
  await ofJob((times) => keyedJob(bench, htm, times * bench.size(...htm.rows), '2'), { grows: 'what a model learns' });
}
