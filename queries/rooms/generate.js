/** Made-up rooms, their readings under a fixed heating schedule, and a request every half hour. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Building, DAY, HOUR, heatBySchedule, MINUTE, START } from './building.js';
import { runAsCommand } from './command.js';

const DEFAULTS = { rooms: 12, days: 4, seed: 1 };

/** Writes rooms.ttl, readings.jsonl and requests.jsonl. */
export function writeRooms(folder, options = {}) {
  const { rooms, days, seed } = { ...DEFAULTS, ...options };
  const building = new Building({ rooms, seed });
  const [readings, requests] = [[], []];
  for (; building.time < START + days * DAY; building.tick()) {
    heatBySchedule(building, 3 * HOUR);
    readings.push(...building.readings());
    if (building.time % (30 * MINUTE) !== 10 * MINUTE) continue;
    const queryId = requests.length + 1;
    const question = { teId: 1 + (queryId % rooms), stateOverrid: { fan: 1 + (queryId % 3) }, target: 22 };
    requests.push({ timestamp: building.time, queryId, problemName: 'heating', ...question });
  }
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'rooms.ttl'), building.turtle());
  for (const [name, records] of Object.entries({ readings, requests }))
    writeFileSync(join(folder, `${name}.jsonl`), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
}

await runAsCommand(import.meta.url, ['FOLDER'], DEFAULTS, writeRooms);
