/**
 * One-shot queries on a stored million quads, against Oxigraph with the same quads in memory, over the union of all
 * graphs. Each engine has one process. Loading is not timed; a query is, from its text to its last line of CSV. The
 * target is on the median of the runs after the first. The first is shown too: in it Quadrill reads from its files
 * (which the system has probably cached) with code that is not compiled yet. Patterns are not written
 * in their best order, so each engine's choice of order counts.
 *
 * Then one sensor's last minute, from that store and from one with a history ten times as long. Its cost is the
 * lesser of that sensor's history and all sensors' last minute: here 1,000 or 10,000 observations, and 1,200.
 */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run as runProgram } from '../../scripts/command.js';
import { median } from '../harness/bench.js';
import { cached } from '../harness/inputs.js';
import { inRepository } from '../harness/jobs.js';
import { lastReadings, QUADS_A_ROW } from '../peers/campus.js';

/** @typedef {import('../harness/bench.js').Bench} Bench */

const RUNS = [6, 2];
const ROWS = [200_000, 10_000];
const QUERIES = ['point', 'star', 'chain', 'range', 'group', 'top', 'optional', 'not-exists', 'path', 'text'];
/** What a cached store depends on. The folder's file holds the number of the store's format. */
const STORE_CODE = ['bench/peers/campus.js', 'bench/peers/campus-store.js', 'adapters/store/folder.ts'];

/** @param {Bench} bench */
export async function run(bench) {
  const rows = bench.size(...ROWS);
  await mixedSet(bench, rows);
  await lastMinutes(bench, rows);
}

/** @param {Bench} bench */
async function mixedSet(bench, rows) {
  const results = await bench.measure(
    ourJob(bench, rows),
    job('Oxigraph, loading too', 'one-shot-oxigraph.js', rows, [bench.size(...RUNS), ...QUERIES]),
  );
  await bench.agree(...results);
  const [ours, theirs] = results.map(timesOf);
  printRow('milliseconds', 'Quadrill', 'Oxigraph', 'Quadrill, first', 'Oxigraph, first');
  for (const name of QUERIES) {
    const times = [ours[name].later, theirs[name].later, ours[name].first, theirs[name].first];
    printRow(name, ...times.map((time) => time.toFixed(2)));
  }
  const meanRatio = (runs) =>
    QUERIES.reduce((product, name) => (product * theirs[name][runs]) / ours[name][runs], 1) ** (1 / QUERIES.length);
  bench.report('ten one-shot queries, geometric mean against Oxigraph', meanRatio('later'), { atLeast: 1 });
  bench.report('the same, first runs', meanRatio('first'));
}

/** @param {Bench} bench */
async function lastMinutes(bench, rows) {
  const times = [];
  for (const size of [rows, 10 * rows]) {
    const args = [bench.size(202, 2), 'last-minute', storeOf(size)];
    const [result] = await bench.measure(job('last minute, all runs', 'one-shot-quadrill.js', size, args));
    const output = join(result.folder, 'expected.csv');
    const lines = lastReadings(size, 104).map((line) => `last-minute,,${line}`);
    writeFileSync(output, ['query,place,answer', ...lines].join('\n'));
    await bench.agree(result, { name: 'the generator', output });
    const { first, later } = timesOf(result)['last-minute'];
    bench.report('median', later, { unit: 'ms' });
    bench.report('first run', first, { unit: 'ms' });
    times.push(later);
  }
  bench.report("one sensor's last minute, time on ten times the data", times[1] / times[0], { under: 1.5 });
}

function ourJob(bench, rows) {
  return job('ten one-shot queries, all runs', 'one-shot-quadrill.js', rows, [
    bench.size(...RUNS),
    ...QUERIES,
    storeOf(rows),
  ]);
}

/** @returns {import('../harness/bench.js').Job} */
function job(name, script, rows, rest) {
  const args = (folder) => [inRepository(`bench/peers/${script}`), folder, ...[rows, ...rest].map(String)];
  return { name, rows, args, repeatUnder: 0 };
}

/** The folder of the store with that many observations. */
function storeOf(rows) {
  const code = STORE_CODE.map((path) => readFileSync(inRepository(path), 'utf8'));
  return cached('store', { rows: rows * QUADS_A_ROW, code }, (draft) =>
    runProgram(process.execPath, [inRepository('bench/peers/campus-store.js'), draft, String(rows)]),
  );
}

/** @returns {Record<string, {first: number, later: number}>} */
function timesOf({ folder }) {
  const runs = Object.entries(JSON.parse(readFileSync(join(folder, 'times.json'), 'utf8')));
  return Object.fromEntries(runs.map(([name, [first, ...later]]) => [name, { first, later: median(later) }]));
}

function printRow(label, ...cells) {
  console.log(`  ${label.padEnd(14)}${cells.map((cell) => cell.padStart(17)).join('')}`);
}

/** What it has read is the sum of the counts of the GROUP BY over everything. */
export async function grow(bench, growth) {
  const readIn = (output) =>
    [...readFileSync(output, 'utf8').matchAll(/^group,,[^,]*,(\d+)/gm)].reduce(
      (sum, [, count]) => sum + Number(count),
      0,
    );
  await growth.ofJob((times) => ourJob(bench, times * bench.size(...ROWS)), {
    grows: 'the store',
    isPrefix: false,
    readIn,
  });
}
