/**
 * How long small jobs take, as multiples of `node -e ""`. `query` is the README's example, with a name in it
 * that no earlier run had. The jobs take turns, and each figure is a ratio of median times on the clock.
 *
 * The parser's share is the time that a new process spends in loading the grammar and in reading the query with it,
 * by a sampled profile of `quadrill query`.
 *
 * NODE_EXTRA_CA_CERTS is unset: reading certificates can take Node several times as long as starting, which would
 * flatter every ratio.
 */
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { cpSync, mkdtempSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { QUADRILL } from '../../scripts/command.js';
import { median } from '../harness/bench.js';
import { inRepository } from '../harness/jobs.js';
import { CORE } from '../harness/process.js';

const READINGS = `sensor_id,timestamp,temperature
1,2022-05-01T00:10:00,20.5
1,2022-05-01T00:40:00,21.5
2,2022-05-01T01:05:00,17.0
`;
const QUERY = 'query new.rq --stream readings.csv --format csv'.split(' ');
const PARSER = /@traqula|engine\/language\/syntax\//;
const { NODE_EXTRA_CA_CERTS: _, ...ENVIRONMENT } = process.env;

/** Gives the name of the mean. */
function writeQueries(folder) {
  const name = `mean${randomInt(1e9)}`;
  const text = `SELECT ?sensor (AVG(?t) AS ?${name})
FROM STREAM <readings> [RANGE 1h]
WHERE { [] field:sensor_id ?sensor ; field:temperature ?t }
GROUP BY ?sensor`;
  writeFileSync(join(folder, 'new.rq'), text);
  writeFileSync(join(folder, 'once.rq'), `SELECT (AVG(?t) AS ?${name}) { VALUES ?t { 20.5 21.5 } }`);
  return name;
}

/** With no `--import` of the harness, which would slow the bare Node down. */
function time(folder, args) {
  const [program, ...rest] = [...(CORE === undefined ? [] : ['taskset', '-c', CORE]), process.execPath, ...args];
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(program, rest, { cwd: folder, env: ENVIRONMENT, encoding: 'utf8' });
  if (status !== 0) throw new Error(`node ${args.join(' ')} ended with status ${status}:\n${stderr}`);
  return { milliseconds: performance.now() - start, stdout };
}

/** As a package is when it was built by another version of Node. */
function withoutCaches(folder) {
  const copy = join(folder, 'uncached');
  for (const path of ['package.json', QUADRILL, 'dist/bundle']) {
    cpSync(inRepository(path), join(copy, path), { recursive: true, filter: (file) => !file.endsWith('.cache') });
  }
  symlinkSync(inRepository('node_modules'), join(copy, 'node_modules'), 'junction');
  return join(copy, QUADRILL);
}

/** For each line of the bundle, whether it is the parser's. A comment names each module before its code. */
function parserLines() {
  let isParser = false;
  return readFileSync(inRepository('dist/bundle/quadrill.js'), 'utf8')
    .split('\n')
    .map((line) => {
      if (/^\/\/ (?:dist|.*node_modules)\//.test(line)) isParser = PARSER.test(line);
      return isParser;
    });
}

/** The share of the process's time in which the innermost of the bundle's functions was the parser's. */
function profileParser(folder, lines) {
  const flags = ['--cpu-prof', '--cpu-prof-name', 'query.cpuprofile', '--cpu-prof-interval', '500'];
  const { milliseconds } = time(folder, [...flags, inRepository(QUADRILL), ...QUERY]);
  const { nodes, samples, timeDeltas } = JSON.parse(readFileSync(join(folder, 'query.cpuprofile'), 'utf8'));
  const inParser = new Set();
  for (const { id, callFrame, children = [] } of nodes) {
    if (callFrame.url.endsWith('quadrill.js')) inParser[lines[callFrame.lineNumber] ? 'add' : 'delete'](id);
    if (inParser.has(id)) for (const child of children) inParser.add(child);
  }
  return samples.reduce((sum, id, i) => sum + (inParser.has(id) ? timeDeltas[i] : 0), 0) / 1000 / milliseconds;
}

export const WHY_NO_GROWTH = 'it times what a job costs with next to no input';

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const folder = mkdtempSync(join(bench.scratch, 'start-up-'));
  const main = inRepository(QUADRILL);
  writeFileSync(join(folder, 'readings.csv'), READINGS);
  time(folder, [main, 'init', 'readings.csv']);
  const means = (name) => new RegExp(`,${name}\\s.*,1,21\\s.*,2,17\\s`, 's');
  const jobs = [
    { label: 'node -e ""', args: ['-e', ''], answer: () => /^$/ },
    { label: 'query', args: [main, ...QUERY], answer: means, target: { under: 10 } },
    { label: 'query, with no code cache', args: [withoutCaches(folder), ...QUERY], answer: means },
    { label: 'explain', args: [main, 'explain', 'new.rq'], answer: (name) => new RegExp(name) },
    { label: 'sparql', args: [main, 'sparql', 'once.rq', '--format', 'csv'], answer: () => /\s21\s/ },
    { label: 'run, on what `init` writes', args: [main, 'run', 'pipeline.yaml'], answer: () => /21\.5/ },
  ].map((job) => ({ ...job, times: [] }));
  const lines = parserLines();
  const shares = [];
  for (let round = 0; round < bench.size(11, 1); round++) {
    for (const { label, args, answer, times } of jobs) {
      const name = writeQueries(folder);
      const { milliseconds, stdout } = time(folder, args);
      if (!answer(name).test(stdout)) throw new Error(`${label} gave a wrong answer:\n${stdout}`);
      times.push(milliseconds);
    }
    shares.push(profileParser(folder, lines));
  }
  const [bare, ...ours] = jobs;
  bench.report(bare.label, median(bare.times), { unit: 'ms' });
  for (const { label, times, target } of ours) {
    bench.report(`${label}, against ${bare.label}`, median(times) / median(bare.times), target);
  }
  bench.report("the parser's share of query", 100 * median(shares), { unit: '%' });
}
