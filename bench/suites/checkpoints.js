/**
 * The cost of a checkpoint each second. The air queries run on 5 million rows into a new store, with checkpoints and
 * with none: count and mean by sensor, whose state is small, and the grid with its medians, which keeps values. The
 * answers also go to a file, and must be the same.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { mainSize } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';
import { inRepository, quadrill } from '../harness/jobs.js';

const QUERIES = ['sensors-hour', 'grid-hour'];

function jobOf(bench, query, checkpoint, times) {
  const { location, rows } = inOrder(mainSize(bench, times));
  const [file, output] = ['json', 'csv'].map((extension) => join(bench.scratch, `${query}-${checkpoint}.${extension}`));
  const mapping = inRepository('queries/air/readings.rml.ttl');
  const streams = { readings: { from: location, mapping, time: 'timestamp' } };
  const queries = { [query]: { file: inRepository(`queries/air/${query}.rq`), to: ['store', output] } };
  writeFileSync(file, JSON.stringify({ checkpoint, streams, queries }));
  const name = `${query}, checkpoint ${checkpoint}`;
  return { ...quadrill(name, rows, (folder) => ['run', file, '--store', folder]), repeatUnder: 30, output };
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  for (const query of QUERIES) {
    const jobs = ['1s', 'off'].map((checkpoint) => jobOf(bench, query, checkpoint));
    const [kept, plain] = await bench.measure(...jobs);
    await bench.agree(...jobs);
    bench.report(`${query}, lost to a checkpoint each second`, 100 * (1 - kept.rate / plain.rate), {
      unit: '%',
      under: 15,
    });
  }
}

export async function grow(bench, growth) {
  for (const query of QUERIES) await growth.ofJob((times) => jobOf(bench, query, '1s', times), { grows: 'the store' });
}
