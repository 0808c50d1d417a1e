/** `quadrill demo rooms`: the simulated building under the queries' control, with a day in a little over two minutes. */
import { Building, HOUR, MINUTE } from './building.js';

const OPTIONS = { rooms: 12, seed: 1 };
/** The window of commands.rq. */
const ROUND = 5 * MINUTE;

export const title = 'A building that learns when to start heating';
/** It starts on the second morning, just before the model is trusted. */
export const pace = { backlog: 1000 * 29 * HOUR, speed: 600 };
export const views = {
  "The rooms' temperatures": '#/results?name=temperatures',
  'The learning curve': '#/results?name=learning',
  'The heating commands': '#/results?name=commands',
  'Minutes to 22 °C, on request': '#/results?name=responses',
};

export function data() {
  return new Building(OPTIONS).turtle();
}

export function* messages(watch) {
  const building = new Building(OPTIONS);
  watch('commands', (rows) => {
    for (const { instanceId, target, until } of rows)
      building.heat(building.rooms[instanceId - 1], Number(target), Date.parse(until) / 1000);
  });
  for (let [readings, queryId] = [[], 0]; ; building.tick()) {
    const { time } = building;
    readings.push(...building.readings());
    if (time % ROUND !== 0) continue;
    // The last record shows that the round has ended, even if its real readings were lost.
    yield { time: 1000 * time, stream: 'readings', body: JSON.stringify([...readings, { timestamp: time }]) };
    readings = [];
    if (time % HOUR !== 0) continue;
    const request = { queryId, problemName: 'heating', teId: 1 + (queryId++ % OPTIONS.rooms), target: 22 };
    yield { time: 1000 * time, stream: 'requests', body: JSON.stringify(request) };
  }
}
