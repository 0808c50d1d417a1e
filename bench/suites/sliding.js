/**
 * Count and mean by sensor over RANGE 60s STEP 1s, on 200 sensors that send 1,000 rows a second between them.
 *
 * Quadrill reads 5 million rows, and the slow peers a prefix. The end of the input closes every window that holds a
 * row, so each row is in exactly 60 windows however short the prefix: the small windows at its start are made up for
 * by those at its end. Oxigraph reads enough to fill a window, whole and trimmed as in the tumbling suite. Reloading
 * it for each window, Comunica and rsp-js would take many minutes over that. Their windows stay small, which flatters them, and a quick run leaves them out.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { airQuery, mainSize, measurePeers, plainScript } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';
import { inRepository } from '../harness/jobs.js';

const generator = { sensors: 200, periodMs: 200 };
const window = [60_000, 1000];

function writeQuery(bench) {
  const query = join(bench.scratch, 'sliding.rq');
  const hourly = readFileSync(inRepository('queries/air/sensors-hour.rq'), 'utf8');
  writeFileSync(query, hourly.replace(/\[RANGE .*?\]/, '[RANGE 60s STEP 1s]'));
  return query;
}

const inputOf = (bench, times) => inOrder({ ...generator, ...mainSize(bench, times) });

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const [query, input] = [writeQuery(bench), inputOf(bench)];
  const [ours] = await bench.measure(airQuery('Quadrill', input, { query }));
  await bench.agree(ours, await bench.answers(plainScript(input, window)));

  const rows = bench.size(60_000, 2000);
  const slowest = [
    { name: 'Comunica', script: 'comunica.js', rows: 2000 },
    { name: 'rsp-js', script: 'rsp-js.js', rows: 500 },
  ];
  await measurePeers(bench, { label: 'sliding', rate: ours.rate, window, generator, query }, [
    { name: 'Oxigraph', script: 'oxigraph.js', rows, atLeast: 200 },
    { name: 'Oxigraph, trimmed', script: 'oxigraph.js', rows, more: ['trimmed'] },
    {
      name: 'Oxigraph, reloaded',
      script: 'oxigraph.js',
      rows: bench.size(4000, 200),
      more: ['reloaded'],
      atLeast: 200,
    },
    ...(bench.quick ? [] : slowest),
  ]);
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => airQuery('sliding', inputOf(bench, times), { query: writeQuery(bench) }));
}
