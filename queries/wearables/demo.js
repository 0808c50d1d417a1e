/** `quadrill demo wearables`: the accelerometer on a walker's wrist in real time, after a walk that the models learn. */
import { PERIOD, periods } from './messages.js';

const SENSOR = '1/wrist-acc';
/** In milliseconds. It ends a little before the second stumble. */
const BACKLOG = 70_000;
const PERIODS_A_MESSAGE = 12;

export const title = 'A walker who stumbles every 40 seconds';
export const views = {
  'The motion, with its anomalies': '#/results?name=motion',
  'The anomalies and their scores': '#/results?name=anomalies',
};

export function* messages() {
  const start = 1000 * Math.floor((Date.now() - BACKLOG) / 1000);
  let [lines, count] = [[], 0];
  for (const sent of periods({ people: 1, seconds: Infinity, start })) {
    for (const { topic, payload } of sent) if (topic === SENSOR) lines.push(`${payload}\n`);
    if (++count % PERIODS_A_MESSAGE !== 0 || lines.length === 0) continue;
    yield { time: start + count * PERIOD, stream: 'readings', body: lines.join('') };
    lines = [];
  }
}
