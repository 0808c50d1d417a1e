/**
 * What it costs when the rows do not come as one sorted file: the same 5 million rows in one file for each of the
 * 2,000 sensors, and in one file in random order. Both must give the sorted file's answers.
 */
import { airQuery, mainSize, measureVariations } from '../harness/air.js';
import { bySensor, shuffled } from '../harness/inputs.js';

const LAYOUTS = [
  (size) => airQuery('one file a sensor', bySensor(size)),
  (size) => airQuery('a shuffled file', shuffled(size)),
];

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  await measureVariations(bench, ...LAYOUTS.map((jobOf) => jobOf(mainSize(bench))));
}

export async function grow(bench, growth) {
  for (const jobOf of LAYOUTS) await growth.ofJob((times) => jobOf(mainSize(bench, times)));
}
