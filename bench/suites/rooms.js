/**
 * queries/rooms with 1,000 simulated rooms that learn, under the real `quadrill serve` with its store, on loopback.
 *
 * Cost: `quadrill run` on the same three hours of 100 and of 1,000 rooms, with a request for each room. Whole processes
 * run on one core, and the ratio is also given less the time of a run with one room, which is mostly start-up.
 *
 * Latency: the server first learns from 90 minutes of readings. They then come in real time for a minute, in the middle
 * of which a learning interval ends; in life, one minute in fifteen has that. Then half an hour comes 60 times as fast.
 * Meanwhile 100 requests a second are sent on a fixed beat, whether or not earlier ones have been answered. A latency
 * runs from when its request was due until this process has the response, which must be a number. The rooms have no plans.
 * The pipeline takes a checkpoint every five minutes, which holds requests up too, and none falls in the timed spells.
 */
import { appendFileSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Building, DAY, MINUTE, START, TICK } from '../../queries/rooms/building.js';
import { clientOf, PIPELINE, pushedInto } from '../../queries/rooms/quadrill.js';
import { QUADRILL } from '../../scripts/command.js';
import { inRepository } from '../harness/jobs.js';
import { serve } from '../harness/server.js';

const ROOMS = [1000, 100];
const FAST = 60;
/** In milliseconds. */
const BEAT = 10;
/** In seconds. */
const INTERVAL = 15 * MINUTE;
const TARGET = 24;
/** Requests before any is timed. */
const WARM_UP = 300;

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const rooms = bench.size(...ROOMS);
  const jobs = [1, rooms / 10, rooms].map((count) => costJob(bench, count));
  const results = await bench.measure(...jobs);
  const [one, few, many] = results.map(({ rate }, i) => jobs[i].rows / rate);
  bench.report('the time for ten times the rooms', many / few, { under: 12 });
  bench.report('the same, less start-up', (many - one) / (few - one));
  bench.report('the memory for ten times the rooms', results[2].megabytes / results[1].megabytes, { under: 12 });

  const { folder, building } = prepare(bench, rooms);
  const environment = { ...pushedInto(folder), ROOMS_PROBLEMS: join(folder, 'office.ttl') };
  const server = await serve([PIPELINE, '--store', join(folder, 'store')], environment);
  try {
    await Promise.race([measureLatency(bench, building, server), server.failed]);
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
  const append = (name, records) =>
    appendFileSync(join(folder, `${name}.jsonl`), records.map((record) => `${JSON.stringify(record)}\n`).join(''));
  let rows = 0;
  for (let second = 0; second < 12 * INTERVAL; second += TICK) {
    const [readings] = ticksOf(building, TICK);
    append('readings', readings);
    rows += readings.length;
  }
  append(
    'requests',
    building.rooms.map((_, i) => requestOf(i, rooms)),
  );
  const variables = {
    ...pushedInto(folder),
    ROOMS_PROBLEMS: join(folder, 'office.ttl'),
    ROOMS_READINGS: join(folder, 'readings.jsonl'),
    ROOMS_REQUESTS: join(folder, 'requests.jsonl'),
  };
  const setting = `data:text/javascript,${encodeURIComponent(`Object.assign(process.env, ${JSON.stringify(variables)})`)}`;
  return {
    name: `rooms: ${rooms}`,
    rows,
    args: () => ['--import', setting, inRepository(QUADRILL), 'run', PIPELINE],
  };
}

async function measureLatency(bench, building, server) {
  const client = clientOf(server.url);
  const rooms = building.rooms.length;
  const [curve, responses] = await Promise.all([client.subscribe('learning'), client.subscribe('responses')]);
  const seconds = bench.size(MINUTE, 2 * TICK);
  const past = ticksOf(building, 6 * INTERVAL - seconds / 2 + TICK);
  for (const readings of past) await client.push('readings', readings);
  while ((await server.ask('/streams/readings/status')).counts.read < past.flat().length) await sleep(100);
  for (let id = 0; id < WARM_UP; id++)
    await client.push('requests', [requestOf(id, rooms)]).then(() => responses.next());

  const report = (label, latencies, under) => {
    const quantile = (share) => latencies.toSorted((a, b) => a - b)[Math.ceil(share * latencies.length) - 1];
    bench.report(`${label}, median`, quantile(0.5), { unit: 'ms' });
    bench.report(`${label}, 99th percentile`, quantile(0.99), { unit: 'ms', under });
    bench.report(`${label}, worst`, quantile(1), { unit: 'ms' });
  };
  const play = (span, speed) => latenciesOf(ticksOf(building, span), speed, { client, responses, rooms });
  report(`request to response, ${rooms} rooms in real time`, await play(seconds, 1), 50);
  // The interval that ended meanwhile was learnt.
  while ((await curve.next()).value.end < START + 6 * INTERVAL);
  report(`the same at ${FAST} times the speed`, await play(bench.size(2 * INTERVAL, 2 * MINUTE), FAST));
}

async function latenciesOf(ticks, speed, { client, responses, rooms }) {
  const tickTime = (1000 * TICK) / speed;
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
  return latencies;
}

/** The size is the number of rooms, in the run on files. */
export async function grow(bench, growth) {
  await growth.ofJob((times) => costJob(bench, times * bench.size(...ROOMS)), { grows: 'the rooms', isPrefix: false });
}
