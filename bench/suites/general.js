/**
 * What it costs when a query cannot be answered from each row by itself. The answers must stay the same.
 *
 * - A mapping that describes the sensor as a node which all its rows share, so that the query joins across rows.
 * - `--no-tune`, which builds every triple and keeps every window's rows: the path that any graph can take.
 *
 * Both read the first million rows, which is 21 windows.
 */
import { airQuery, measureVariations } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';

const VARIATIONS = {
  'the sensor as a shared node': {
    query: 'queries/air/shared-sensor/sensors-hour.rq',
    mapping: 'queries/air/shared-sensor/readings.rml.ttl',
  },
  '--no-tune': { more: () => ['--no-tune'] },
};

function jobOf(bench, name, times = 1) {
  return airQuery(name, inOrder({ rows: times * bench.size(1_000_000, 100_000) }), VARIATIONS[name]);
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  await measureVariations(bench, ...Object.keys(VARIATIONS).map((name) => jobOf(bench, name)));
}

export async function grow(bench, growth) {
  for (const name of Object.keys(VARIATIONS)) await growth.ofJob((times) => jobOf(bench, name, times));
}
