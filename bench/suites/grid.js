/**
 * The grid query, with its exact medians, against count and mean by sensor: the same file, mapping and hourly windows.
 *
 * The answers are checked against a plain script that sorts each cell's temperatures.
 */
import { airQuery, baseline, HOURLY, mainSize } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';
import { peer } from '../harness/jobs.js';

const gridQuery = (input) => airQuery('Quadrill, grid', input, { query: 'queries/air/grid-hour.rq' });

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const input = inOrder(mainSize(bench));
  const [base, grid] = await bench.measure(baseline(bench), gridQuery(input));
  await bench.agree(grid, await bench.answers(peer('plain script', 'script-grid.js', input, HOURLY)));
  bench.report('grid, against count and mean', grid.rate / base.rate, { atLeast: 0.5 });
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => gridQuery(inOrder(mainSize(bench, times))));
}
