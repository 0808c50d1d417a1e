/**
 * Ten minutes of `quadrill serve` with retention on. Records with ever-new IRIs and values are pushed over HTTP and
 * stored, and so are the results of a query that groups by those IRIs.
 *
 * Resident memory and the size of the store's folder are read every second. Each must level off: its peak in the last
 * quarter of the run may be at most a tenth above its peak in the second quarter, where growth at a steady rate would
 * double it. The suite fails otherwise, or if the store does not end with just the newest records. A quick run is too
 * short for memory to settle, and checks only the records.
 */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { QUADRILL } from '../../scripts/command.js';
import { inRepository } from '../harness/jobs.js';
import { serve } from '../harness/server.js';

/** The seconds of the run, and of the retention. */
const LENGTHS = [
  [600, 30],
  [12, 3],
];
const RATE = 1000;
const PUSHES_A_SECOND = 10;
const MOST_GROWTH = 1.1;

const MAPPING = `prefixes: { ex: "http://example.org/" }
mappings:
  reading:
    sources: [[readings~jsonpath, "$"]]
    s: ex:reading/$(id)
    po: [[ex:of, ex:thing/$(thing)~iri], [ex:value, $(value), xsd:integer], [ex:note, "note $(id)"]]
`;
const QUERY = `PREFIX ex: <http://example.org/>
SELECT ?thing (AVG(?value) AS ?mean) FROM STREAM <readings> [RANGE 2s STEP 1s]
WHERE { ?reading ex:of ?thing ; ex:value ?value } GROUP BY ?thing`;
const STORED = `SELECT ?count ?first ?last ?means WHERE {
  { SELECT (COUNT(?id) AS ?count) (MIN(?id) AS ?first) (MAX(?id) AS ?last) { [] <http://example.org/value> ?id } }
  { SELECT (COUNT(*) AS ?means) { [] field:mean ?mean } }
}`;

function writePipeline(folder, retention) {
  const pipeline = {
    store: 'store',
    streams: { readings: { from: 'http', format: 'json', mapping: 'mapping.yml', to: 'store', retention } },
    queries: { means: { text: QUERY, retention } },
  };
  writeFileSync(join(folder, 'mapping.yml'), MAPPING);
  writeFileSync(join(folder, 'pipeline.json'), JSON.stringify(pipeline));
  return join(folder, 'pipeline.json');
}

function folderBytes(folder) {
  const sizes = readdirSync(folder, { recursive: true }).map(
    (name) => statSync(join(folder, name), { throwIfNoEntry: false })?.size ?? 0,
  );
  return sizes.reduce((sum, size) => sum + size, 0);
}

function residentBytes(pid) {
  return 1024 * Number(execFileSync('ps', ['-o', 'rss=', '-p', String(pid)], { encoding: 'utf8' }));
}

/**
 * Event time follows from a record's number, so a machine that falls behind stores the same. With nothing to sample each
 * second, it does not keep to the clock.
 */
async function pushFor(seconds, url, sample) {
  const size = RATE / PUSHES_A_SECOND;
  const start = Date.now();
  for (let push = 0; push < seconds * PUSHES_A_SECOND; push++) {
    if (sample) await sleep(Math.max(0, start + (1000 * push) / PUSHES_A_SECOND - Date.now()));
    const records = Array.from({ length: size }, (_, i) => {
      const id = push * size + i;
      const time = new Date(Date.UTC(2022, 0) + (1000 * id) / RATE).toISOString();
      return { time, id, thing: Math.floor(id / 10), value: id };
    });
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`${url}/streams/readings`, { method: 'POST', headers, body: JSON.stringify(records) });
    const answer = await response.text();
    if (!response.ok) throw new Error(`a push got ${response.status}: ${answer}`);
    if (push % PUSHES_A_SECOND === 0) sample?.();
  }
}

function checkStored(store, pushed, kept) {
  const args = [inRepository(QUADRILL), 'sparql', '-', '--store', store, '--format', 'csv'];
  const answer = execFileSync(process.execPath, args, { input: STORED, encoding: 'utf8' });
  const [count, first, last, means] = answer.split('\n')[1].split(',').map(Number);
  const right = last === pushed - 1 && count === last - first + 1 && count >= kept && count <= kept + RATE;
  if (!right || means === 0 || means > kept / 2)
    throw new Error(`the store should end with the last ${kept} of ${pushed} records, and has ${answer}`);
  return count;
}

/** Gives the server's usage, and how many records its store ends with. */
async function soak(bench, seconds, retention, sample) {
  const folder = mkdtempSync(join(bench.scratch, 'soak-'));
  const store = join(folder, 'store');
  const server = await serve([writePipeline(folder, `${retention}s`)]);
  let usage;
  try {
    await Promise.race([pushFor(seconds, server.url, sample && (() => sample(server.pid, store))), server.failed]);
    await sleep(2000);
  } finally {
    usage = await server.stop();
  }
  if (usage.status !== 0) await server.failed;
  return { ...usage, stored: checkStored(store, seconds * RATE, retention * RATE) };
}

/** The same pushes, each as soon as the last is taken. */
export async function grow(bench, growth) {
  const [seconds, retention] = bench.size(...LENGTHS);
  await growth.of(async (times) => {
    const usage = await soak(bench, times * seconds, retention);
    return { ...usage, name: 'pushes with retention', read: times * seconds * RATE };
  });
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const [seconds, retention] = bench.size(...LENGTHS);
  const samples = { 'resident memory': [], "the store's folder": [] };
  const { stored } = await soak(bench, seconds, retention, (pid, store) => {
    samples['resident memory'].push(residentBytes(pid));
    samples["the store's folder"].push(folderBytes(store));
  });
  bench.report('pushed', seconds * RATE, { unit: 'records' });
  bench.report('still stored', stored, { unit: 'records' });
  const growing = [];
  for (const [name, values] of Object.entries(samples)) {
    const peaks = [0, 1, 2, 3].map((i) => Math.max(...values.slice((i * seconds) / 4, ((i + 1) * seconds) / 4)));
    for (const [i, peak] of peaks.entries())
      bench.report(`${name}, peak in quarter ${i + 1}`, peak / 1e6, { unit: 'MB' });
    if (bench.quick) continue;
    bench.report(`growth of ${name}`, peaks[3] / peaks[1], { under: MOST_GROWTH });
    if (!(peaks[3] / peaks[1] < MOST_GROWTH)) growing.push(name);
  }
  if (growing.length > 0) throw new Error(`${growing.join(' and ')} did not level off`);
}
