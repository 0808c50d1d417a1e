/**
 * What the processes of the htm suite do: `node htm-networks.js FOLDER JOB SIZE [ROUNDS]`.
 *
 * The CPU seconds of the work itself go to the folder's file `seconds`, and what tells two runs apart to standard output.
 */
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { givenResolution, InputEncoder } from '../../dist/engine/analytics/htm/input.js';
import { KernelNetwork } from '../../dist/engine/analytics/htm/kernel-network.js';
import { HtmModel } from '../../dist/engine/analytics/htm/model.js';
import { PlainNetwork } from '../../dist/engine/analytics/htm/plain/network.js';
import { settingsOf, shapeOf } from '../../dist/engine/analytics/htm/settings.js';
import { nabSample, wearableAxes } from '../harness/htm-inputs.js';

const [folder, job, size, rounds = '1'] = process.argv.slice(2);

function timed(work) {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  writeFileSync(join(folder, 'seconds'), String((user + system) / 1e6));
}

function networks(Network) {
  const corpus = nabSample(Number(size));
  console.log('series,rawScores');
  timed(() => {
    for (const { name, values, times, known } of corpus) {
      const settings = settingsOf(known);
      const encoder = new InputEncoder(settings, givenResolution(settings) ?? 1, values[0]);
      const network = new Network(shapeOf(settings));
      const scores = Float64Array.from(values, (value, i) => network.step(encoder.encode(value, times[i])));
      console.log(`${name},${createHash('sha256').update(scores).digest('hex')}`);
      network.release?.();
    }
  });
}

function models() {
  const corpus = nabSample(Number(size));
  let steps = 0;
  timed(() => {
    for (const { values, times, known } of corpus) {
      const model = new HtmModel(settingsOf(known));
      const span = times.at(-1) + times[1] - 2 * times[0];
      for (let round = 0; round < Number(rounds); round++, steps += values.length) {
        for (const [i, value] of values.entries()) model.step(value, times[i] + round * span);
      }
      model.release();
    }
  });
  console.error(`read ${steps}`);
}

function wearables() {
  const axes = wearableAxes();
  const settings = settingsOf({ preset: 'wearable' });
  const streams = Array.from({ length: 240 }, (_, i) => ({
    model: new HtmModel(settings),
    axis: axes[i % axes.length],
  }));
  timed(() => {
    for (let tick = 0; tick < Number(size); tick++) {
      for (const [i, { model, axis }] of streams.entries()) model.step(axis[(tick + 997 * i) % axis.length], 20 * tick);
    }
  });
}

({ kernel: () => networks(KernelNetwork), twin: () => networks(PlainNetwork), models, wearables })[job]();
