/**
 * From the push that closes a window to its delivery, with the real `quadrill serve` and its store, on loopback.
 *
 * 10,000 JSON records a second from 50 sensors are pushed in a request every 10 ms. A query gives each sensor's count
 * and sum every 100 ms, to the store and to 100 WebSocket subscribers. A delivery's latency counts from when its push
 * was due, so a server that holds pushes up is charged for that. The second half runs the same while heavy one-shot
 * queries of some seconds each follow each other on /sparql. The pusher and the subscribers share this process, and
 * no process is pinned.
 */
import { once } from 'node:events';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { serve } from '../harness/server.js';

const SUBSCRIBERS = 100;
const SENSORS = 50;
const WINDOWS = [300, 30];
/** In milliseconds. */
const TICK = 10;
const WINDOW = 100;
const RECORDS_A_TICK = 100;
const TICKS_A_WINDOW = WINDOW / TICK;
const EPOCH = Date.parse('2022-05-01T00:00:00Z');

const QUERY = `SELECT ?sensor (COUNT(*) AS ?n) (SUM(?value) AS ?sum) FROM STREAM <readings> [RANGE ${WINDOW}ms]
  WHERE { [] field:sensor ?sensor ; field:value ?value } GROUP BY ?sensor`;

/** In milliseconds. */
const HEAVY_TIME = 3000;
const LEAST_HEAVY_TIME = 1000;
/** How many stored results each of the heavy query's two larger sides has. */
const SIDE = 300;

/** Looks at `rounds` × `SIDE`² combinations of stored rows. Its filter needs all three sides, and no two are alike. */
const heavy = (rounds) => `SELECT (COUNT(*) AS ?n) {
  { SELECT ?a { ?a qd:report [] } LIMIT ${SIDE} } { SELECT ?b { ?b qd:report [] } LIMIT ${SIDE} }
  VALUES ?c { ${Array.from({ length: rounds }, (_, i) => i).join(' ')} }
  FILTER(CONTAINS(MD5(CONCAT(STR(?a), STR(?b), STR(?c))), "77")) }`;

/** Calls `use` with the means to reach a new server that has the query and its subscribers. Gives the server's usage. */
async function withServer(bench, use) {
  const server = await serve(['--store', mkdtempSync(join(bench.scratch, 'latency-')), '--query-time', '1m']);
  try {
    await Promise.race([setUp(server.url).then(use), server.failed]);
  } catch (error) {
    await server.stop();
    throw error;
  }
  return server.stop();
}

async function setUp(url) {
  const send = async (method, path, type, body) => {
    const response = await fetch(url + path, { method, body, headers: { 'content-type': type } });
    const answer = await response.text();
    if (!response.ok) throw new Error(`${method} ${path} gave ${response.status}: ${answer}`);
  };
  await send('PUT', '/streams/readings', 'application/json', '{"from": "http", "format": "json", "idle": "1h"}');
  await send('PUT', '/queries/sums', 'application/sparql-query', QUERY);
  const audience = await subscribe(`${url.replace('http', 'ws')}/streams/sums`);
  return { send, audience, push: (body) => send('POST', '/streams/readings', 'application/x-ndjson', body) };
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  await withServer(bench, (client) => measure(bench, client));
}

/** The same pushes, each as soon as the last is taken, with no heavy query. Every report is checked. */
export async function grow(bench, growth) {
  const runAt = async (times) => {
    const windows = times * bench.size(...WINDOWS);
    const usage = await withServer(bench, async ({ push, audience }) => {
      for (let tick = 0; tick <= windows * TICKS_A_WINDOW; tick++) await push(recordsOf(tick));
      await audience.latencies(windows - 1, [0]);
      audience.check();
    });
    return { ...usage, name: 'pushes to 100 subscribers', read: windows * TICKS_A_WINDOW * RECORDS_A_TICK };
  };
  await growth.of(runAt, { grows: 'the store' });
}

async function measure(bench, { send, audience, push }) {
  let done = 0;
  /** Gives the latency of each delivery of so many more windows. */
  const phase = async (windows) => {
    const due = await pushWindows(push, done, windows);
    const latencies = await audience.latencies(done, due);
    done += windows;
    return latencies.sort((a, b) => a - b);
  };
  const report = (label, latencies, under) => {
    const quantile = (share) => latencies[Math.ceil(share * latencies.length) - 1];
    bench.report(`${label}, median`, quantile(0.5), { unit: 'ms' });
    bench.report(`${label}, 99th percentile`, quantile(0.99), { unit: 'ms', under });
  };

  const windows = bench.size(...WINDOWS);
  // It warms up, and stores the rows that the heavy query reads.
  await phase(30);
  report('push to delivery', await phase(windows), 50);

  const timed = async (rounds) => {
    const started = performance.now();
    await send('POST', '/sparql', 'application/sparql-query', heavy(rounds));
    return performance.now() - started;
  };
  // Twice, since one slow answer may only have started a worker.
  const isHeavy = async (rounds) => (await timed(rounds)) > HEAVY_TIME && (await timed(rounds)) > HEAVY_TIME;
  let rounds = 1;
  while (!(await isHeavy(rounds))) rounds *= 2;

  let isLoaded = true;
  const times = [];
  const load = async () => {
    while (isLoaded) times.push(await timed(rounds));
  };
  const loaded = phase(windows).finally(() => {
    isLoaded = false;
  });
  const [latencies] = await Promise.all([loaded, load()]);
  report('push to delivery beside a heavy query', latencies, 250);
  const shortest = Math.min(...times);
  if (shortest < LEAST_HEAVY_TIME) throw new Error(`a query that should be heavy took ${Math.round(shortest)} ms`);
  bench.report('the shortest heavy query', shortest, { unit: 'ms' });
  audience.check();
}

function readingOf(tick, record) {
  return (tick * 31 + record * 7) % 1000;
}

function recordsOf(tick) {
  const time = new Date(EPOCH + tick * TICK).toISOString();
  const line = (_, i) => `{"time":"${time}","sensor":"s${i % SENSORS}","value":${readingOf(tick, i)}}\n`;
  return Array.from({ length: RECORDS_A_TICK }, line).join('');
}

/**
 * Gives the moment at which the push that closes each window was due. One request is under way at a time, to keep the
 * order, and ticks that pass meanwhile go with the next.
 */
async function pushWindows(push, firstWindow, windows) {
  const [first, last] = [firstWindow, firstWindow + windows].map((window) => window * TICKS_A_WINDOW);
  const start = performance.now();
  const dueAt = (tick) => start + (tick - first) * TICK;
  // The first tick of a later phase has closed the last window of the one before.
  for (let tick = first === 0 ? 0 : first + 1; tick <= last; ) {
    while (performance.now() < dueAt(tick)) await sleep(dueAt(tick) - performance.now());
    let body = '';
    for (; tick <= last && dueAt(tick) <= performance.now(); tick++) body += recordsOf(tick);
    await push(body);
  }
  return Array.from({ length: windows }, (_, i) => dueAt(first + (i + 1) * TICKS_A_WINDOW));
}

async function subscribe(url) {
  /** The first copy of each report, which every other must equal. */
  const reports = [];
  let fault;
  const connect = async () => {
    const socket = new WebSocket(url);
    const arrivals = [];
    socket.on('message', (bytes) => {
      const index = arrivals.push(performance.now()) - 1;
      reports[index] ??= bytes;
      if (!bytes.equals(reports[index])) fault ??= `subscribers disagree on report ${index}`;
    });
    socket.on('close', (code, reason) => {
      fault ??= `a subscriber was closed with ${code}: ${reason}`;
    });
    await once(socket, 'open');
    return arrivals;
  };
  const all = await Promise.all(Array.from({ length: SUBSCRIBERS }, connect));
  return {
    async latencies(first, due) {
      const deadline = performance.now() + 60_000;
      while (fault === undefined && all.some(({ length }) => length < first + due.length)) {
        if (performance.now() > deadline) fault = 'a report was not delivered within a minute';
        await sleep(1);
      }
      if (fault !== undefined) throw new Error(fault);
      return all.flatMap((arrivals) => due.map((moment, i) => arrivals[first + i] - moment));
    },
    check: () => reports.forEach(checkReport),
  };
}

function checkReport(bytes, window) {
  const sums = new Array(SENSORS).fill(0);
  for (let tick = window * TICKS_A_WINDOW; tick < (window + 1) * TICKS_A_WINDOW; tick++) {
    for (let i = 0; i < RECORDS_A_TICK; i++) sums[i % SENSORS] += readingOf(tick, i);
  }
  const expected = sums.map((sum, i) => `s${i} ${(TICKS_A_WINDOW * RECORDS_A_TICK) / SENSORS} ${sum}`);
  const found = JSON.parse(bytes).results.bindings.map(
    ({ sensor, n, sum }) => `${sensor.value} ${n.value} ${sum.value}`,
  );
  if (String(found.sort()) !== String(expected.sort())) throw new Error(`the report of window ${window} is wrong`);
}
