/**
 * A made-up building: offices that lose heat to the weather, each with a fan coil and a thermostat. It knows nothing of
 * the queries or their model. Times are in seconds since 1970, and everything follows from the seed.
 *
 *     capacity × dT/dt = coil(fan) × (WATER − T) − loss × (T − outside)
 */
import { noise } from '../wearables/signals.js';

export const [MINUTE, HOUR, DAY] = [60, 3600, 86_400];
export const START = Date.UTC(2024, 0, 1) / 1000;
/** The step of the physics. */
export const TICK = 10;

/** In J/K for each m³: the air, the furniture and the walls' surface. */
const CAPACITY = 20_000;
/** In W/K for each m² of one side of a cube of the room's volume. */
const LOSS = 1.4;
/** The coil's water in °C, its W/K at each speed of the fan, and the fan's own W. */
const WATER = 60;
const COIL = [0, 46, 58, 68];
const FAN_POWER = [0, 15, 30, 55];
/** The thermostat holds the room this much above its target. */
const OVERSHOOT = 0.2;

/** Each sensor's period in seconds, and the standard deviation of its noise. */
const SENSORS = { temperature: [MINUTE, 0.03], fan: [5 * MINUTE, 0], outside: [5 * MINUTE, 0.2] };
/** The shares of single readings, and of a sensor's five-minute spells, that are lost. */
const [LOST_READINGS, LOST_SPELLS] = [0.03, 0.01];
/** What a random number is for. */
const [PLAN, WEATHER, FAN, NOISE, LOSSES] = [1, 2, 3, 4, 5];

export class Building {
  time = START;
  /** In J, for heat and fans. */
  energy = 0;

  /** @param {{rooms: number, seed: number}} options */
  constructor({ rooms, seed }) {
    this.seed = seed;
    this.rooms = Array.from({ length: rooms }, (_, i) => {
      const pick = (what, choices) => Math.floor(noise(seed, PLAN, i, what) * choices);
      return {
        id: i + 1,
        volume: 30 + pick(0, 51),
        temperature: 12 + pick(1, 40) / 10,
        /** Each day, in seconds. */
        plan: { target: 20 + pick(2, 3), from: 7 * HOUR + 15 * MINUTE * pick(3, 17), lasts: (6 + pick(4, 4)) * HOUR },
        command: { target: 0, until: 0 },
      };
    });
  }

  /** Each day has its own mean, from −2 to 8 °C, and is coldest at three in the morning. */
  outside(time) {
    const days = (time - START) / DAY;
    const [today, tomorrow] = [0, 1].map((next) => 10 * noise(this.seed, WEATHER, Math.floor(days) + next) - 2);
    return today + (tomorrow - today) * (days % 1) - 3 * Math.cos(2 * Math.PI * (days - 1 / 8));
  }

  /** The speed that its occupant has chosen for the day. */
  fan(room, time) {
    return 1 + Math.floor(3 * noise(this.seed, FAN, room.id, Math.floor(time / DAY)));
  }

  /** Sets a room's thermostat until a time. */
  heat(room, target, until) {
    room.command = { target, until };
  }

  tick() {
    const outside = this.outside(this.time);
    for (const room of this.rooms) {
      const { volume, temperature, command } = room;
      const lost = lossOf(volume, temperature, outside);
      let given = 0;
      if (this.time < command.until) {
        const fan = this.fan(room, this.time);
        const wanted = lost + ((command.target + OVERSHOOT - temperature) * CAPACITY * volume) / TICK;
        const most = coilOf(fan, temperature);
        given = Math.max(0, Math.min(most, wanted));
        this.energy += given * (1 + FAN_POWER[fan] / most) * TICK;
      }
      room.temperature += ((given - lost) * TICK) / (CAPACITY * volume);
    }
    this.time += TICK;
  }

  /** The minutes that a room would take to reach the target if it were heated from now on, in the weather to come. */
  trueMinutes(room, target, { temperature = room.temperature, fan = this.fan(room, this.time) } = {}) {
    let seconds = 0;
    for (let now = temperature; now < target; seconds++) {
      now +=
        (coilOf(fan, now) - lossOf(room.volume, now, this.outside(this.time + seconds))) / (CAPACITY * room.volume);
    }
    return seconds / MINUTE;
  }

  /** What the sensors send at this tick. Each room keeps its own beat. */
  *readings() {
    const { time, seed } = this;
    for (const room of this.rooms) {
      for (const [i, [sensorId, [period, deviation]]] of Object.entries(SENSORS).entries()) {
        if ((time + TICK * (room.id - 1)) % period !== 0) continue;
        const random = (purpose, count) => noise(seed, purpose, room.id, i, count);
        if (random(LOSSES, time) < LOST_READINGS || random(LOSSES, Math.floor(time / (5 * MINUTE))) < LOST_SPELLS)
          continue;
        const normal = Math.sqrt(-2 * Math.log(1 - random(NOISE, time))) * Math.cos(2 * Math.PI * random(NOISE, -time));
        const exact = [room.temperature, this.fan(room, time), this.outside(time)][i];
        yield reading(time, room.id, sensorId, (exact + deviation * normal).toFixed(2));
      }
    }
  }

  /** The rooms as instances of office.ttl's environment. */
  turtle({ planned = true } = {}) {
    const sensors = Object.keys(SENSORS).map((name) => `[ room:id "${name}" ; sosa:observes :${name} ]`);
    const instances = this.rooms.map(({ id, volume, plan: { target, from, lasts } }) => {
      const due = `room:from "${new Date(1000 * from).toISOString().slice(11, 19)}Z"^^xsd:time`;
      const durations = `room:lasts "PT${lasts / HOUR}H"^^xsd:dayTimeDuration ; room:lead "PT3H"^^xsd:dayTimeDuration`;
      const plan = `  room:plan [ room:problem :heating ; room:target ${target} ; ${due} ;\n    ${durations} ] ;\n`;
      const head = `:room${id} room:instanceOf :office ; room:id "${id}" ; :volume ${volume} ;\n`;
      return `${head}${planned ? plan : ''}  room:sensor ${sensors.join(',\n    ')} .\n`;
    });
    return [PREFIXES, ...instances].join('\n');
  }
}

export const PREFIXES = `@prefix : <https://example.org/rooms/> .
@prefix room: <https://example.org/rooms/terms#> .
@prefix sosa: <http://www.w3.org/ns/sosa/> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
`;

/** A reading as it is sent. */
export function reading(timestamp, instance, sensorId, value) {
  return { timestamp, processId: 'building', sensorId, instanceId: String(instance), value: btoa(value) };
}

/** Starts each room's heating `lead` seconds before its plan is due. */
export function heatBySchedule(building, lead) {
  for (const room of building.rooms) {
    const { target, from, lasts } = room.plan;
    if ((building.time + lead - from) % DAY === 0) building.heat(room, target, building.time + lead + lasts);
  }
}

function coilOf(fan, temperature) {
  return COIL[fan] * (WATER - temperature);
}

function lossOf(volume, temperature, outside) {
  return LOSS * Math.cbrt(volume) ** 2 * (temperature - outside);
}
