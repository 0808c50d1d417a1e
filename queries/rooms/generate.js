/** Made-up rooms, their readings under a fixed heating schedule, and a request for each. */
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Building, DAY, HOUR, heatBySchedule, START } from './building.js';
import { runAsCommand } from './command.js';

const DEFAULTS = { rooms: 12, days: 2, seed: 1 };

/** Writes rooms.ttl, readings.jsonl and requests.jsonl. */
export function writeRooms(folder, options = {}) {
  const { rooms, days, seed } = { ...DEFAULTS, ...options };
  const building = new Building({ rooms, seed });
  const readings = [];
  for (; building.time < START + days * DAY; building.tick()) {
    heatBySchedule(building, 3 * HOUR);
    readings.push(...building.readings());
  }
  const requests = building.rooms.map(({ id }) => {
    return { queryId: id, problemName: 'heating', teId: id, stateOverrid: { fan: 1 + (id % 3) }, target: 22 };
  });
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'rooms.ttl'), building.turtle());
  for (const [name, records] of Object.entries({ readings, requests }))
    writeFileSync(join(folder, `${name}.jsonl`), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
}

await runAsCommand(import.meta.url, ['FOLDER'], DEFAULTS, writeRooms);
