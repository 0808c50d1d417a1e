/**
 * Count and mean by sensor over tumbling hours: Quadrill against a plain script and against RDF engines.
 *
 * Quadrill and the script read 5 million rows. The slow peers read a prefix, whole hours of it where they can, and
 * their rates are set against Quadrill's on the whole file. Oxigraph is shown twice: holding all that the mapping gives,
 * which is Quadrill's job and carries the target, and trimmed by hand to the triples that the query reads.
 */
import { airQuery, baseline, HOURLY, mainSize, measurePeers, plainScript, ROWS_AN_HOUR } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';

const MOST_MEGABYTES = 300;

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const [ours, script] = await bench.measure(baseline(bench), plainScript(inOrder(mainSize(bench))));
  await bench.agree(ours, script);
  bench.report('tumbling, against the plain script', ours.rate / script.rate, { atLeast: 1 });
  bench.report('peak memory', ours.megabytes, { unit: 'MB', under: MOST_MEGABYTES });

  const hours = (count) => bench.size(count * ROWS_AN_HOUR, 2000);
  await measurePeers(bench, { label: 'tumbling', rate: ours.rate, window: HOURLY }, [
    { name: 'Oxigraph', script: 'oxigraph.js', rows: hours(4), atLeast: 10 },
    { name: 'Oxigraph, trimmed', script: 'oxigraph.js', rows: hours(8), more: ['trimmed'] },
    { name: 'Comunica', script: 'comunica.js', rows: hours(1) },
    { name: 'rsp-js', script: 'rsp-js.js', rows: hours(0.5) },
  ]);
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => airQuery('tumbling', inOrder(mainSize(bench, times))), { megabytes: MOST_MEGABYTES });
}
