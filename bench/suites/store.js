/**
 * The cost of keeping the answers: count and mean by sensor on 5 million rows with `--store`, into a new store at
 * each run, and still to CSV. Another process then reads the answers back from the store, and they must be the same.
 */
import { airQuery, mainSize, measureVariations } from '../harness/air.js';
import { inOrder } from '../harness/inputs.js';
import { inRepository, quadrill } from '../harness/jobs.js';

function jobOf(bench, times) {
  return airQuery('--store', inOrder(mainSize(bench, times)), { more: (folder) => ['--store', folder] });
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const job = jobOf(bench);
  const [stored] = await measureVariations(bench, job);
  const args = ['sparql', inRepository('bench/queries/stored-sensors.rq'), '--store', stored.folder, '--format', 'csv'];
  await bench.agree(stored, await bench.answers(quadrill('the store, read back', job.rows, () => args)));
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => jobOf(bench, times), { grows: 'the store' });
}
