/**
 * The closed loop, in simulated time: the building's readings go to a server that runs pipeline.yaml, and its commands
 * come back to the thermostats. Requests on the side are compared with the times that the building's physics gives.
 */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { noise } from '../wearables/signals.js';
import { Building, DAY, HOUR, heatBySchedule, MINUTE, START } from './building.js';
import { runAsCommand } from './command.js';
import { inFolder, pushedInto, withServer } from './quadrill.js';

const DEFAULTS = { rooms: 12, days: 4, seed: 1 };
/** The window of commands.rq. */
const ROUND = 5 * MINUTE;
const JOULES_A_KWH = 3.6e6;

/** Rooms' days and the energy are counted from the first midnight after the gate has opened. */
export async function simulate(options = {}) {
  const { rooms, days, seed } = { ...DEFAULTS, ...options };
  const building = new Building({ rooms, seed });
  const { probes, record } = await inFolder((folder) => {
    writeFileSync(join(folder, 'rooms.ttl'), building.turtle());
    return withServer(pushedInto(folder), (client) => control(building, days, client));
  });
  const opened = probes.find(({ minutes }) => minutes !== undefined)?.time;
  const firstDay = Math.ceil((opened - START) / DAY);
  if (!(firstDay < days)) throw new Error(`the gate has not opened in time: ${probes.at(-1).response}`);

  const controlled = record.from(firstDay);
  const schedules = [];
  const isBeaten = (other) => other.onTime >= controlled.onTime && other.energy >= controlled.energy;
  for (let lead = ROUND; lead < 7 * HOUR && !schedules.some(isBeaten); lead += ROUND) {
    const twin = new Building({ rooms, seed });
    const twinRecord = new Record(twin);
    for (; twin.time < START + days * DAY; twinRecord.tick()) heatBySchedule(twin, lead);
    schedules.push({ lead: lead / MINUTE, ...twinRecord.from(firstDay) });
  }
  const sameEnergy = schedules.find(({ energy }) => energy >= controlled.energy);
  return { probes, opened, controlled, sameEnergy, asPunctual: schedules.find(isBeaten) };
}

async function control(building, days, client) {
  const [commands, responses] = await Promise.all([client.subscribe('commands'), client.subscribe('responses')]);
  const record = new Record(building);
  const probes = [];
  for (let readings = []; building.time < START + days * DAY; record.tick()) {
    const { time } = building;
    readings.push(...building.readings());
    if (time % ROUND !== 0) continue;
    // A round is complete only when a reading shows that its end has come, and every real one may have been lost.
    await client.push('readings', [...readings, { timestamp: time }]);
    readings = [];
    const asked = time % HOUR === 0 ? [whatIf(building)] : [];
    // The rounds of commands start with the first prediction, which the first request makes.
    const { end, rows } = time === START ? { end: time, rows: [] } : (await commands.next()).value;
    if (end !== time) throw new Error(`the commands for ${end} came at ${time}`);
    for (const { instanceId, target, until } of rows) {
      const room = building.rooms[instanceId - 1];
      const question = { kind: 'start', room, target: Number(target) };
      if (room.command.until < time && room.temperature < target - 1) asked.push(question);
      building.heat(room, question.target, Date.parse(until) / 1000);
    }
    for (const { kind, room, target, stateOverrid } of asked) {
      const request = { queryId: probes.length, problemName: 'heating', teId: room.id, stateOverrid, target };
      await client.push('requests', [request]);
      const [{ response }] = (await responses.next()).value.rows;
      const truth = building.trueMinutes(room, target === -1 ? stateOverrid.temperature + 1 : target, stateOverrid);
      probes.push({
        kind,
        time,
        response,
        minutes: response.startsWith('error') ? undefined : Number(response),
        truth,
      });
    }
  }
  return { probes, record };
}

/** Any room and fan, from 12 to 20 °C: up to 21 °C, or every other time by one degree. */
function whatIf({ seed, time, rooms }) {
  const pick = (what, choices) => Math.floor(noise(seed, time, what) * choices);
  const stateOverrid = { temperature: 12 + pick(0, 81) / 10, fan: 1 + pick(1, 3) };
  return { kind: 'whatIf', room: rooms[pick(2, rooms.length)], stateOverrid, target: time % (2 * HOUR) ? 21 : -1 };
}

/** Moves a building on, and keeps each day's energy and how many rooms had their target when it was due. */
class Record {
  days = [];

  constructor(building) {
    this.building = building;
  }

  tick() {
    const { time, rooms, energy } = this.building;
    if (time % DAY === 0) this.days.push({ onTime: 0, due: 0, energy: 0 });
    const day = this.days.at(-1);
    for (const { plan, temperature } of rooms) {
      if (time % DAY !== plan.from) continue;
      day.due++;
      if (temperature >= plan.target) day.onTime++;
    }
    this.building.tick();
    day.energy += (this.building.energy - energy) / JOULES_A_KWH;
  }

  from(first) {
    const total = (key) => this.days.slice(first).reduce((sum, day) => sum + day[key], 0);
    return { onTime: total('onTime'), due: total('due'), energy: total('energy') };
  }
}

/** The answered requests of a kind: how many, and their mean and worst error as shares of the true time. */
export function accuracy(probes, kind) {
  const answered = probes.filter((probe) => probe.kind === kind && probe.minutes !== undefined);
  const errors = answered.map(({ minutes, truth }) => Math.abs(minutes / truth - 1));
  return { count: errors.length, mean: errors.reduce((a, b) => a + b, 0) / errors.length, worst: Math.max(...errors) };
}

function describe({ probes, opened, controlled, sameEnergy, asPunctual }) {
  const refused = probes.filter(({ minutes }) => minutes === undefined);
  const early = refused.filter(({ time }) => time <= opened).length;
  const percent = (share) => `${(100 * share).toFixed(1)}%`;
  const errors = (label, kind) => {
    const { count, mean, worst } = accuracy(probes, kind);
    return `${label}: ${count} answered, off by ${percent(mean)} on average and ${percent(worst)} at worst`;
  };
  const outcome = (label, result) => {
    if (result === undefined) return `${label}: none starts less than 7 hours ahead`;
    const lead = result.lead === undefined ? '' : ` (${result.lead} minutes ahead)`;
    return `${label}${lead}: on time in ${result.onTime} of ${result.due}, with ${Math.round(result.energy)} kWh`;
  };
  return [
    `The gate opened after ${((opened - START) / HOUR).toFixed(1)} hours. It refused ${early} requests before, and ${refused.length - early} after.`,
    errors('Requests at the start of heating', 'start'),
    errors('Requests with overrides', 'whatIf'),
    outcome('Controlled rooms', controlled),
    outcome('The fixed schedule with as much energy', sameEnergy),
    outcome('The fixed schedule that is on time as often', asPunctual),
  ].join('\n');
}

await runAsCommand(import.meta.url, [], DEFAULTS, async (options) => console.log(describe(await simulate(options))));
