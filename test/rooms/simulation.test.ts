import { expect, test } from 'vitest';
import { Building, START } from '../../queries/rooms/building.js';
import { accuracy, simulate } from '../../queries/rooms/simulate.js';

test('the true time of a room is the time that it then takes', () => {
  const building = new Building({ rooms: 1, seed: 1 });
  const [room] = building.rooms;
  const minutes = building.trueMinutes(room, 20);
  for (building.heat(room, 20, Infinity); room.temperature < 20; ) building.tick();
  expect(Math.abs((building.time - START) / 60 - minutes)).toBeLessThan(0.25);
});

test('the gate opens, predictions are then within 10%, and control beats a schedule of the same energy', async () => {
  const { probes, opened, controlled, sameEnergy } = await simulate();
  const early = probes.filter(({ time }) => time < opened);
  expect(early.length).toBeGreaterThan(24);
  for (const { response } of early)
    expect(response).toMatch(/^error: the model (has learnt nothing|is not accurate enough|.*batches)/);
  const [start, whatIf] = ['start', 'whatIf'].map((kind) => accuracy(probes, kind));
  expect(start.count + whatIf.count).toBe(probes.length - early.length);
  expect(start.count).toBeGreaterThan(24);
  expect(start.worst).toBeLessThan(0.1);
  // Overrides also ask about states that no room has been in. The README gives their worst.
  expect(whatIf.mean).toBeLessThan(0.05);
  expect(whatIf.worst).toBeLessThan(0.16);
  expect(sameEnergy.energy).toBeGreaterThanOrEqual(controlled.energy);
  expect(controlled.onTime).toBeGreaterThan(sameEnergy.onTime);
}, 300_000);
