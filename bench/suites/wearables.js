/**
 * How many streams queries/wearables holds, live, with Mosquitto beside it and recovery on.
 *
 * The replayer plays the recordings of the data set "wearable" for five minutes, to one server and then to a gateway
 * and an analysis server without Cassandra. A number of people is held if every reading is stored, none is late, the
 * first person's alerts are those of a run on a file, 99% of alerts reach a WebSocket within a second, and the servers
 * stay under 4 GB together. An alert's delay counts from its reading's time plus the lateness, which is when the
 * watermark is due to pass it. The last second's alerts wait for the idle time, and have no delay counted.
 *
 * Many alerts fall in the first seconds, when models are new and the code is cold, so the delay is also given without
 * those. That figure decides nothing.
 *
 * It tries from ten people downwards, or from QUADRILL_PEOPLE, and gives a try up once an alert is 15 s behind.
 * QUADRILL_LAYOUT=pipeline or =analysis runs just one layout. No process is pinned.
 */
import { once } from 'node:events';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import mqtt from 'mqtt';
import { WebSocket } from 'ws';
import { parse } from 'yaml';
import { SENSORS_A_PERSON } from '../../queries/wearables/messages.js';
import { publishMessages, writeMessages } from '../../queries/wearables/replay.js';
import { recorded } from '../../queries/wearables/signals.js';
import { QUADRILL } from '../../scripts/command.js';
import { inRepository } from '../harness/jobs.js';
import { serve } from '../harness/server.js';
import { fromTests, withService } from '../harness/services.js';

const LAYOUTS = { pipeline: 'one server', analysis: 'two servers' };
const PEOPLE = [10, 8, 6, 5, 4, 3, 2, 1];
/** In milliseconds. */
const LATENESS = 800;
const WARM_UP = 10_000;
const HOPELESS = 15_000;
const LONGEST_WAIT = 60_000;
const FLAGS = ['--query-state', '4GB', '--query-time', '5m'];
const WORKERS = ['--workers', process.env.QUADRILL_WORKERS ?? '2'];

async function loadOf(bench) {
  const recordings = (await fromTests('conformance/shared-data')).sharedData('wearable');
  if (recordings === undefined) throw new Error('the wearables suite needs the recordings');
  return { motion: recorded(recordings), seconds: bench.size(300, 20) };
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const load = await loadOf(bench);
  const most = Number(process.env.QUADRILL_PEOPLE ?? bench.size(10, 1));
  for (const [layout, label] of Object.entries(LAYOUTS)) {
    if ((process.env.QUADRILL_LAYOUT ?? layout) !== layout) continue;
    let held = 0;
    for (const people of [most, ...PEOPLE.filter((fewer) => fewer < most)]) {
      const streams = 3 * SENSORS_A_PERSON * people;
      const report = (what, value, unit) => bench.report(`${label}, ${streams} streams, ${what}`, value, { unit });
      const attempt = (address) => holds({ bench, report, layout, address, load: { ...load, people } });
      if (!(await withService('MOSQUITTO', attempt))) continue;
      held = streams;
      break;
    }
    bench.report(`${label}, the most held`, held, { unit: 'streams', atLeast: 72 });
  }
}

async function holds({ bench, report, layout, address, load }) {
  const folder = mkdtempSync(join(bench.scratch, 'wearables-'));
  cpSync(inRepository('queries/wearables'), folder, { recursive: true, filter: (path) => !path.endsWith('out') });
  const servers = [];
  try {
    await startServers(servers, folder, layout, `mqtt://${address}`);
    const last = servers.at(-1);
    const hopeless = new AbortController();
    const alerts = await listen(last.url, hopeless);
    const { count, start } = await publishMessages(`mqtt://${address}`, { ...load, signal: hopeless.signal });
    if (hopeless.signal.aborted) {
      report('given up after', (Date.now() - start) / 1000, 's');
      return false;
    }
    const expected = await alertsFromFile(bench, folder, { ...load, people: 1, start });
    const stored = () => last.count('?reading a sosa:Observation');
    await until(async () => (await stored()) === count, 'not every reading was stored');
    for (const server of servers) {
      const { late } = await countsOf(server);
      if (late > 0) throw new Error(`${late} readings were late`);
    }
    const heard = () => alerts.filter(({ cells }) => cells[0].endsWith('/1')).map(({ cells }) => cells.join(','));
    await until(() => heard().join('\n') === expected.join('\n'), 'the alerts differ from those of a run on a file');

    const counted = alerts.filter(({ time }) => time < start + 1000 * (load.seconds - 1));
    const tail = delayAt(0.99, counted);
    const warm = counted.filter(({ time }) => time >= start + WARM_UP);
    let megabytes = 0;
    for (const server of servers) megabytes += (await server.stop()).peakBytes / 1e6;
    report('stored', count, 'readings');
    report('heard', alerts.length, 'alerts');
    report('median delay', delayAt(0.5, counted), 'ms');
    report('99th percentile', tail, 'ms');
    report('99th percentile after the first ten seconds', delayAt(0.99, warm), 'ms');
    report('peak memory', megabytes, 'MB');
    return tail < 1000 && megabytes < 4000;
  } finally {
    for (const server of servers) await server.stop('SIGKILL');
    rmSync(folder, { recursive: true });
  }
}

function delayAt(share, alerts) {
  return alerts.map(({ delay }) => delay).sort((a, b) => a - b)[Math.floor(share * alerts.length)] ?? Number.NaN;
}

/** Adds each to `servers` as it starts, so that the caller can end it. */
async function startServers(servers, folder, layout, broker) {
  // The first server rejects this once it has subscribed.
  const client = await mqtt.connectAsync(broker);
  await client.publishAsync('wearables/probe', '{', { qos: 1, retain: true });
  await client.endAsync();
  const first = layout === 'pipeline' ? [join(folder, 'pipeline.yaml'), ...WORKERS] : [join(folder, 'gateway.yaml')];
  servers.push(await serve([...first, ...FLAGS], { WEARABLES_FROM: `${broker}/wearables/#` }));
  await until(async () => (await countsOf(servers[0])).rejected > 0, 'it did not subscribe');
  if (layout === 'pipeline') return;

  const file = join(folder, 'analysis.yaml');
  const { queries, ...rest } = parse(readFileSync(file, 'utf8'));
  writeFileSync(file, JSON.stringify({ ...rest, queries: { anomalies: { ...queries.anomalies, to: 'store' } } }));
  servers.push(await serve([file, ...WORKERS, ...FLAGS], { WEARABLES_GATEWAY: new URL(servers[0].url).host }));
}

async function countsOf(server) {
  return (await server.ask('/streams/readings/status')).counts;
}

async function listen(url, hopeless) {
  const alerts = [];
  const socket = new WebSocket(`${url.replace('http', 'ws')}/streams/anomalies`);
  socket.on('message', (message) => {
    const { head, results } = JSON.parse(message);
    for (const row of results.bindings) {
      const time = Date.parse(`${row.timestamp.value}Z`);
      const delay = Date.now() - time - LATENESS;
      alerts.push({ time, delay, cells: head.vars.map((name) => row[name].value) });
      if (delay > HOPELESS) hopeless.abort();
    }
  });
  await once(socket, 'open');
  return alerts;
}

/** The query alone, on a file of messages that is written to the folder. */
function fileJob(folder, load) {
  const file = (name) => inRepository(`queries/wearables/${name}`);
  const messages = join(folder, 'messages.jsonl');
  writeMessages(messages, load);
  const input = ['--stream', `readings=${messages}`, '--mapping', file('readings.yarrrml')];
  const args = [inRepository(QUADRILL), 'query', file('anomalies.rq'), ...input, '--data', file('settings.ttl')];
  return { name: 'wearables, from a file', args: () => [...args, '--format', 'csv'] };
}

async function alertsFromFile(bench, folder, load) {
  const { output } = await bench.answers(fileJob(folder, load));
  const rows = readFileSync(output, 'utf8').trim().split(/\r?\n/).slice(1);
  // Each starts with its window's bounds.
  return rows.map((row) => row.split(',').slice(2).join(','));
}

async function until(isDone, complaint) {
  const end = Date.now() + LONGEST_WAIT;
  while (!(await isDone())) {
    if (Date.now() > end) throw new Error(complaint);
    await sleep(500);
  }
}

/** The replayer keeps to the clock, so this is the run on a file: one person, for five minutes and for fifty. */
export async function grow(bench, growth) {
  const { motion, seconds } = await loadOf(bench);
  await growth.ofJob((times) => fileJob(bench.scratch, { motion, people: 1, seconds: times * seconds }), {
    grows: 'what a model learns',
  });
}
