/** `quadrill demo air`: 120 sensors, with an hour of their readings every five seconds. */
import { HEADER, readings, START } from './generate.js';

const [MINUTE, HOUR] = [60_000, 3_600_000];
const [SENSORS, PERIOD] = [120, 20 * MINUTE];
const ROWS_A_MESSAGE = 30;
/** One row in so many has lost its time, and is rejected. */
const SPOILT = 2500;

export const title = 'Air temperature across Europe';
export const pace = { backlog: 25 * HOUR, speed: 720 };
export const views = {
  'The grid, hour by hour': '#/results?name=grid-hour',
  'The warmest and coldest places': '#/results?name=ranking-hour',
  "Each sensor's hourly mean": '#/results?name=sensors-hour',
  'The rejected readings': '#/?stream=readings&show=rejects',
};

export function* messages() {
  let [rows, count] = [[], 0];
  for (const row of readings({ rows: Number.MAX_SAFE_INTEGER, sensors: SENSORS, periodMs: PERIOD })) {
    rows.push(++count % SPOILT === 0 ? row.replace(/;\d{4}-[^;]*/, ';unknown') : row);
    if (rows.length < ROWS_A_MESSAGE) continue;
    yield { time: START + (count / SENSORS) * PERIOD, stream: 'readings', body: `${HEADER}\n${rows.join('\n')}\n` };
    rows = [];
  }
}
