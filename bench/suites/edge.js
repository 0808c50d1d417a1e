/**
 * Edge mode against forwarding the records to a centre, for the two jobs of queries/edge: the bytes on the wire, and the
 * centre's CPU time.
 *
 * Three sites have 20 producers each, which give 10 records a second, for a quarter of an hour. The sites' window is the
 * queries' step of 10 s, so reports are as frequent either way. A text is a line of the shared book, or else made up.
 *
 * For the targets, forwarding is given every advantage but compression: its bytes are the JSON lines alone, and its
 * centre reads them in order from a pipe. It is also timed over a WebSocket, one record a message, as producers send.
 * Edge mode's bytes are all that passes over TCP, both ways, with handshakes, frames and answers.
 * Both run at full speed and with no store at the centre. Start-up is the CPU time until the centre first lies idle.
 */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, createReadStream, existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { WebSocketServer } from 'ws';
import { freeLink } from '../../queries/edge/layers.js';
import { lineOf, numberAt, randomOf, textOf } from '../../queries/edge/records.js';
import { inRepository } from '../harness/jobs.js';
import { EXIT_USAGE } from '../harness/process.js';

const MAIN = inRepository('dist/adapters/cli/main.js');
const CPU_TIME = new URL('../harness/cpu-time.js', import.meta.url).href;
const BOOK = join(inRepository(process.env.QUADRILL_DATA || '../shared/data'), 'text/11-0.txt');
const SITES = ['north', 'south', 'west'];
const SECONDS = [900, 120];
const JOBS = ['mean', 'words'];
const RATE = 200;
const STEP = 10;
const START = Date.UTC(2024, 0, 1);
const RECORDS = { format: 'json', time: 'created_at' };

function valuesOf(job) {
  if (job === 'mean') return numberAt;
  if (!existsSync(BOOK)) return (_, random) => textOf(random);
  const lines = readFileSync(BOOK, 'utf8').split(/\r?\n/).filter(Boolean);
  return (_, random) => lines[Math.floor(random() * lines.length)];
}

/**
 * Writes each site's file. For forwarding it also writes one of all, and gives the bytes of each site's steps, each
 * compressed by itself.
 */
function writeRecords(path, job, seconds, isForwarded = true) {
  const [valueAt, random] = [valuesOf(job), randomOf(1)];
  let compressed = 0;
  for (let second = 0; second < seconds; second += STEP) {
    const times = Array.from({ length: RATE * STEP }, (_, i) => START + 1000 * second + (1000 * i) / RATE);
    const lines = SITES.map((site) => times.map((time) => lineOf(site, time, valueAt(time, random), random)));
    for (const [i, site] of SITES.entries()) appendFileSync(path(`${site}.jsonl`), lines[i].join(''));
    if (!isForwarded) continue;
    for (const own of lines) compressed += gzipSync(own.join('')).length;
    appendFileSync(path('all.jsonl'), times.flatMap((_, at) => lines.map((own) => own[at])).join(''));
  }
  return compressed;
}

function startLayer(file, job, records, query = {}) {
  const queries = { [job]: { file: inRepository(`queries/edge/${job}.rq`), ...query } };
  writeFileSync(file, JSON.stringify({ streams: { records }, queries }));
  const child = spawn(
    process.execPath,
    ['--import', CPU_TIME, '--import', EXIT_USAGE, MAIN, 'run', file, '--format', 'json'],
    {
      stdio: ['pipe', 'pipe', 'pipe', 'pipe', 'ipc'],
    },
  );
  const ended = Promise.all([once(child, 'exit'), ...[1, 2, 3].map((at) => text(child.stdio[at]))]).then(
    ([[status], output, errors, usage]) => {
      if (status !== 0) throw new Error(`${file} has failed: ${errors.slice(-2000)}`);
      const { cpuSeconds: seconds, peakBytes } = JSON.parse(usage);
      return { output, seconds, peakBytes, read: Number(/^read (\d+)/m.exec(errors)?.[1]) };
    },
  );
  return { child, ended };
}

/** Lets a centre start, feeds it, and gives its reports and CPU seconds. */
async function timeCentre({ child, ended }, feed) {
  const used = async () => {
    await sleep(500);
    child.send('');
    return (await once(child, 'message'))[0];
  };
  try {
    const work = async () => {
      let [before, startUp] = [-1, await used()];
      while (startUp - before > 0.015) [before, startUp] = [startUp, await used()];
      await feed();
      return startUp;
    };
    const [startUp, { output, seconds, peakBytes }] = await Promise.all([work(), ended]);
    return { startUp, seconds, peakBytes, reports: output.trim().split('\n').map(JSON.parse) };
  } finally {
    child.kill();
  }
}

async function throughSites(path, job) {
  const link = await freeLink();
  let bytes = 0;
  const count = ({ length }) => {
    bytes += length;
  };
  const meter = createServer((site) => {
    const centre = connect(Number(new URL(link).port), '127.0.0.1');
    for (const [from, to] of [
      [site, centre],
      [centre, site],
    ])
      from
        .on('data', count)
        .on('error', () => to.destroy())
        .pipe(to);
  });
  await once(meter.listen(0, '127.0.0.1'), 'listening');
  const to = `ws://127.0.0.1:${meter.address().port}`;
  const site = (name) =>
    startLayer(path(`${name}.json`), job, { ...RECORDS, from: path(`${name}.jsonl`) }, { site: name, to }).ended;
  try {
    const centre = startLayer(path('centre.json'), job, { from: link, sites: SITES, wait: '5m' });
    let sites;
    const feed = async () => {
      sites = await Promise.all(SITES.map(site));
    };
    return { ...(await timeCentre(centre, feed)), bytes, sites };
  } finally {
    meter.close();
  }
}

/** A last record, long after the others, closes their windows. The centre is stopped at its last report. */
async function overSocket(path, job, reports) {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  await once(server, 'listening');
  const connection = once(server, 'connection');
  const from = `ws://127.0.0.1:${server.address().port}`;
  const centre = startLayer(path('socket.json'), job, { ...RECORDS, from, idle: '1h' });
  let left = reports;
  createInterface(centre.child.stdout).on('line', () => --left === 0 && centre.child.kill());
  try {
    return await timeCentre(centre, async () => {
      const [socket] = await connection;
      for await (const line of createInterface(createReadStream(path('all.jsonl')))) {
        if (socket.bufferedAmount < 1e6) socket.send(line);
        else await new Promise((resolve) => socket.send(line, resolve));
      }
      socket.send(JSON.stringify({ created_at: new Date(START + 86_400_000) }));
    });
  } finally {
    server.close();
  }
}

/** Means are equal. Each true count lies within the bounds of both, so those must overlap. */
function compare(ours, theirs) {
  const agrees = ({ window, lacks, results: { bindings } }, i) => {
    const other = theirs[i].results.bindings;
    if (lacks !== undefined || window.end !== theirs[i].window.end) return false;
    if ('mean' in bindings[0]) return JSON.stringify(bindings) === JSON.stringify(other);
    return (
      bindings[0].words.value === other[0].words.value &&
      bindings.every(({ word, count, atMost }, rank) => {
        const same = other.find((row) => row.word.value === word.value);
        return same ? +count.value <= +same.atMost.value && +same.count.value <= +atMost.value : rank > 0;
      })
    );
  };
  if (ours.length !== theirs.length || !ours.every(agrees)) throw new Error('edge mode and forwarding disagree');
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const seconds = bench.size(...SECONDS);
  for (const job of JOBS) {
    const path = (name) => join(bench.scratch, `edge-${job}-${name}`);
    const compressed = writeRecords(path, job, seconds);
    const whole = startLayer(path('forwarded.json'), job, { ...RECORDS, from: '-', idle: '1h' });
    const forwarded = await timeCentre(whole, () => createReadStream(path('all.jsonl')).pipe(whole.child.stdin));
    const edge = await throughSites(path, job);
    compare(edge.reports, forwarded.reports);
    const sent = await overSocket(path, job, forwarded.reports.length);
    compare(edge.reports, sent.reports);
    const { size } = statSync(path('all.jsonl'));
    const saved = (label, ours, theirs, atLeast) =>
      bench.report(`${job}: ${label}`, 100 * (1 - ours / theirs), { unit: '%', atLeast });
    const work = ({ seconds, startUp }) => seconds - startUp;
    bench.report(`${job}: records forwarded`, size / 1000, { unit: 'kB' });
    bench.report(`${job}: summaries sent`, edge.bytes / 1000, { unit: 'kB' });
    saved('fewer bytes', edge.bytes, size, 99);
    saved('fewer bytes than records in gzip', edge.bytes, compressed);
    bench.report(`${job}: centre's CPU time after start-up, forwarding`, work(forwarded), { unit: 's' });
    bench.report(`${job}: centre's CPU time after start-up, edge mode`, work(edge), { unit: 's' });
    saved('less CPU time at the centre, start-up aside', work(edge), work(forwarded), 90);
    saved('less CPU time at the centre, start-up included', edge.seconds, forwarded.seconds);
    saved('less CPU time than forwarding over a WebSocket, start-up aside', work(edge), work(sent));
  }
}

/** The three sites and the centre together. */
export async function grow(bench, growth) {
  for (const job of JOBS) {
    await growth.of(async (times) => {
      const path = (name) => join(bench.scratch, `edge-${job}-${times}-${name}`);
      writeRecords(path, job, times * bench.size(...SECONDS), false);
      const { sites, reports, ...centre } = await throughSites(path, job);
      writeFileSync(path('reports'), JSON.stringify(reports));
      const sum = (layers, name) => layers.reduce((total, layer) => total + layer[name], 0);
      const [cpuSeconds, peakBytes] = ['seconds', 'peakBytes'].map((name) => sum([centre, ...sites], name));
      return { name: `edge mode, ${job}`, read: sum(sites, 'read'), cpuSeconds, peakBytes, output: path('reports') };
    });
  }
}
