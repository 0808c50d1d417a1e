/** `quadrill demo plant`: the planted fault, again every four minutes. */
import { readings, START } from './generate.js';

const MINUTE = 60_000;
const ROUND = 20 * MINUTE;

export const title = 'Faults that spread through a plant';
/** It starts in the second round, just before the fault spreads. */
export const pace = { backlog: ROUND + 6 * MINUTE, speed: 5 };
export const views = {
  'Temperatures, with their faults': '#/results?name=temperatures',
  'What to repair first': '#/results?name=causes',
  'The machines that a fault reaches': '#/results?name=impact',
};

export function* messages() {
  const instants = new Map();
  for (const { time, sensor, value } of readings())
    instants.set(time - START, [...(instants.get(time - START) ?? []), `${sensor},${value}`]);
  for (let start = START; ; start += ROUND) {
    for (const [elapsed, rows] of instants) {
      const time = start + elapsed;
      const lines = rows.map((row) => `${new Date(time).toISOString()},${row}\n`);
      yield { time, stream: 'readings', body: `time,sensor,value\n${lines.join('')}` };
    }
  }
}
