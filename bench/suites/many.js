/**
 * A hundred different aggregate queries on one stream of N-Quads, against the first of them alone.
 *
 * They are five aggregates × five filters × four windows, each by sensor and to a CSV file of its own, on half a million
 * elements from 2,000 sensors. The first query must give the same answers in both runs.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quadrill } from '../harness/jobs.js';
import { quadStreams } from '../harness/quads.js';

const QUERIES = ['1h', '2h', '2h STEP 1h', '6h STEP 2h'].flatMap((window) =>
  ['AVG', 'COUNT', 'SUM', 'MAX', 'MEDIAN'].flatMap((aggregate) =>
    [-40, 0, 4, 8, 12].map(
      (least) => `SELECT ?sensor (${aggregate}(?t) AS ?value) FROM STREAM <temperature> [RANGE ${window}]
        WHERE { ?o sosa:madeBySensor ?sensor ; sosa:hasSimpleResult ?t FILTER (?t >= ${least}) } GROUP BY ?sensor`,
    ),
  ),
);

function jobOf(bench, name, count, times = 1) {
  const { location, rows } = quadStreams({ rows: times * bench.size(500_000, 20_000) }, ['temperature']);
  const file = join(bench.scratch, `many-${count}-${rows}.json`);
  const queries = QUERIES.slice(0, count).map((text, index) => [
    `q${index}`,
    { text, to: [index === 0 ? '-' : `many/q${index}.csv`] },
  ]);
  const streams = { temperature: { from: join(location, 'temperature.nq') } };
  writeFileSync(file, JSON.stringify({ streams, queries: Object.fromEntries(queries) }));
  return quadrill(name, rows, () => ['run', file, '--format', 'csv']);
}

const allOf = (bench, times) => jobOf(bench, 'a hundred queries', QUERIES.length, times);

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const [one, hundred] = await bench.measure(jobOf(bench, 'one query', 1), allOf(bench));
  await bench.agree(one, hundred);
  bench.report('a hundred queries, against one', one.rate / hundred.rate, { under: 25 });
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => allOf(bench, times));
}
