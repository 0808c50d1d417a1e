/**
 * HTM at 2048 columns × 32 cells, in values for each CPU second of the work itself, with no start-up or reading.
 *
 * First whole models (encoders, kernel, likelihood) over the NAB corpus. Then the kernel against its plain twin, both
 * with the encoders, on every fourth series, since the twin is slow; all their raw scores must be equal. Last, 240
 * models of the wearable preset take turns on five minutes of real recordings, so each finds the caches cold.
 *
 * It needs the folders `nab` and `wearable` under QUADRILL_DATA, and is skipped without them.
 */
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nabSample, WEARABLE_FOLDER } from '../harness/htm-inputs.js';
import { inRepository } from '../harness/jobs.js';
import { NAB_FOLDER } from '../nab/corpus.js';

/** @returns {import('../harness/bench.js').Job} */
function job(name, kind, size, rows = nabSample(size).reduce((sum, { values }) => sum + values.length, 0)) {
  const args = (folder) => [inRepository('bench/peers/htm-networks.js'), folder, kind, String(size)];
  return { name, rows, args, repeatUnder: 0 };
}

function hasData() {
  const missing = [NAB_FOLDER, WEARABLE_FOLDER].find((folder) => !existsSync(folder));
  if (missing !== undefined) console.log(`  skipped: there is no data set at ${missing}; set QUADRILL_DATA`);
  return missing === undefined;
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  if (!hasData()) return;
  const ticks = bench.size(15_000, 200);
  const jobs = [
    job('models, NAB', 'models', bench.size(1, 29)),
    job('kernel', 'kernel', bench.size(4, 40)),
    job('plain twin', 'twin', bench.size(4, 40)),
    job('240 wearable models', 'wearables', ticks, 240 * ticks),
  ];
  const results = await bench.measure(...jobs);
  await bench.agree(results[1], results[2]);
  const [models, kernel, twin, wearables] = results.map(
    ({ folder }, i) => jobs[i].rows / Number(readFileSync(join(folder, 'seconds'), 'utf8')),
  );
  bench.report('HTM over NAB', models, { unit: 'values a CPU second', atLeast: 8000 });
  bench.report('the kernel against its plain twin', kernel / twin, { atLeast: 3 });
  bench.report('240 wearable models in turn', wearables, { unit: 'values a CPU second' });
  bench.report('their process', results[3].megabytes, { unit: 'MB', under: 4000 });
}

/** Models on the kernel's sample get their series ten times over. The `wearables` suite has the other preset. */
export async function grow(bench, growth) {
  if (!hasData()) return;
  const { name, args } = job('models, NAB', 'models', bench.size(4, 40));
  await growth.ofJob((times) => ({ name, args: (folder) => [...args(folder), String(times)] }), {
    grows: 'what a model learns',
    isPrefix: false,
  });
}
