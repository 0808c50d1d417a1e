/**
 * queries/rooms with 1,000 simulated rooms that learn, under the real `quadrill serve` with its store, on loopback.
 *
 * Cost: `quadrill run` on the same three hours of 100 and of 1,000 rooms, whole processes on one core.
 *
 * Latency: the server first learns from 90 minutes of readings. The next hour is then played 60 times as fast as life,
 * so it gets about 1,400 readings a second and ends a learning interval every 15 s. Meanwhile 100 requests a second are
 * sent on a fixed beat, whether or not earlier ones have been answered. A latency runs from when its request was due
 * until this process has the response. Every response must be a number. The rooms follow a fixed schedule, and have no plans.
 */
import { mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Building, DAY, MINUTE, START, TICK } from '../../queries/rooms/building.js';
import { clientOf, PIPELINE, pushedInto } from '../../queries/rooms/quadrill.js';
import { QUADRILL } from '../../scripts/command.js';
import { inRepository } from '../harness/jobs.js';
import { serve } from '../harness/server.js';

const SPEED = 60;
/** In milliseconds. */
const BEAT = 10;
/** In seconds. */
const INTERVAL = 15 * MINUTE;
const TARGET = 24;

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const rooms = bench.size(1000, 100);
  const jobs = [costJob(bench, rooms / 10), costJob(bench, rooms)];
  const [few, many] = await bench.measure(...jobs);
  const ratio = jobs[1].rows / many.rate / (jobs[0].rows / few.rate);
  bench.report('the time for ten times the rooms', ratio, { under: 12 });
  bench.report('the memory for ten times the rooms', many.megabytes / few.megabytes, { under: 12 });

  const { folder, building } = prepare(bench, rooms);
  const environment = { ...pushedInto(folder), ROOMS_PROBLEMS: join(folder, 'office.ttl') };
  const server = await serve([PIPELINE, '--store', join(folder, 'store')], environment);
  try {
    await Promise.race([measureLatency(bench, building, clientOf(server.url)), server.failed]);
  } finally {
    await server.stop();
  }
}

/** Cold rooms that are all being heated, and a gate that a few batches can open. */
function prepare(bench, rooms) {
  const folder = mkdtempSync(join(bench.scratch, 'rooms-'));
  const building = new Building({ rooms, seed: 1 });
  for (const room of building.rooms) building.heat(room, 29, START + DAY);
  const office = readFileSync(inRepository('queries/rooms/office.ttl'), 'utf8');
  writeFileSync(join(folder, 'office.ttl'), office.replace(/gateBatches \d+/, 'gateBatches 2'));
  writeFileSync(join(folder, 'rooms.ttl'), building.turtle({ planned: false }));
  return { folder, building };
}

/** The readings of each tick, for so many seconds. */
function ticksOf(building, seconds) {
  return Array.from({ length: seconds / TICK }, () => {
    const readings = [...building.readings()];
    building.tick();
    return readings;
  });
}

function requestOf(queryId, rooms) {
  const stateOverrid = { temperature: 16 + (queryId % 40) / 10, fan: 1 + (queryId % 3) };
  return { queryId, problemName: 'heating', teId: 1 + ((queryId * 7) % rooms), stateOverrid, target: TARGET };
}

function costJob(bench, rooms) {
  const { folder, building } = prepare(bench, rooms);
  const readings = ticksOf(building, 12 * INTERVAL).flat();
  const requests = building.rooms.map((_, i) => requestOf(i, rooms));
  for (const [name, records] of Object.entries({ readings, requests }))
    writeFileSync(join(folder, `${name}.jsonl`), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  const variables = {
    ...pushedInto(folder),
    ROOMS_PROBLEMS: join(folder, 'office.ttl'),
    ROOMS_READINGS: join(folder, 'readings.jsonl'),
    ROOMS_REQUESTS: join(folder, 'requests.jsonl'),
  };
  const setting = `data:text/javascript,${encodeURIComponent(`Object.assign(process.env, ${JSON.stringify(variables)})`)}`;
  return {
    name: `${rooms} rooms`,
    rows: readings.length,
    args: () => ['--import', setting, inRepository(QUADRILL), 'run', PIPELINE, '--quiet'],
  };
}

async function measureLatency(bench, building, client) {
  const rooms = building.rooms.length;
  const [curve, responses] = await Promise.all([client.subscribe('learning'), client.subscribe('responses')]);
  for (const readings of ticksOf(building, 6 * INTERVAL + TICK)) await client.push('readings', readings);
  while ((await curve.next()).value.end < START + 6 * INTERVAL);

  // It ends a little after an interval's end.
  const ticks = ticksOf(building, bench.size(4, 1) * INTERVAL + 2 * MINUTE);
  const tickTime = (1000 * TICK) / SPEED;
  const count = Math.floor((ticks.length * tickTime) / BEAT);
  const start = performance.now();
  const latencies = [];
  const play = async () => {
    for (const [i, readings] of ticks.entries()) {
      await sleep(start + (i + 1) * tickTime - performance.now());
      await client.push('readings', readings);
    }
  };
  const ask = async () => {
    const sent = [];
    for (let id = 0; id < count; id++) {
      while (performance.now() < start + id * BEAT) await sleep(1);
      sent.push(client.push('requests', [requestOf(id, rooms)]).catch((error) => error));
    }
    for (const error of await Promise.all(sent)) if (error) throw error;
  };
  const listen = async () => {
    for (let left = count; left > 0; left--) {
      const [{ queryId, response }] = (await responses.next()).value.rows;
      if (!(Number(response) > 0) || queryId in latencies) throw new Error(`request ${queryId} got "${response}"`);
      latencies[queryId] = performance.now() - start - queryId * BEAT;
    }
  };
  await Promise.all([play(), ask(), listen()]);

  const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
  const intervalTime = (1000 * INTERVAL) / SPEED;
  const atReports = latencies.filter((_, id) => id * BEAT >= intervalTime && (id * BEAT) % intervalTime < 1000);
  bench.report(`request to response with ${rooms} rooms, median`, quantile(latencies, 0.5), { unit: 'ms' });
  bench.report('request to response, 99th percentile', quantile(latencies, 0.99), { unit: 'ms', under: 50 });
  bench.report('the worst in the second after an interval ends', quantile(atReports, 1), { unit: 'ms' });
  bench.report('the worst of all', quantile(latencies, 1), { unit: 'ms' });
}
