/**
 * JSON Lines through an RML mapping against a plain `JSON.parse` script: count and mean by sensor on tumbling hours.
 *
 * The records are the rows of the CSV suites, with numbers as JSON numbers and `null` for an empty field. The mapping is
 * that of queries/air, with JSONPath references.
 */
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HEADER, readings } from '../../queries/air/generate.js';
import { airQuery, HOURLY, mainSize } from '../harness/air.js';
import { cached } from '../harness/inputs.js';
import { inRepository, peer } from '../harness/jobs.js';

const KEYS = HEADER.split(';').map((name, column) => `${column === 0 ? '{' : ','}"${name}":`);
const NUMBER = /^-?\d+(?:\.\d+)?$/;

function recordOf(line) {
  const fields = line.split(';');
  let record = '';
  for (let column = 0; column < KEYS.length; column++) {
    const text = fields[column];
    record += KEYS[column] + (text === '' ? 'null' : NUMBER.test(text) ? text : `"${text}"`);
  }
  return `${record}}\n`;
}

/** @returns {import('../harness/inputs.js').Input} */
export function jsonLines(rows, generator = {}) {
  const folder = cached(
    'jsonl',
    { ...generator, rows, code: readFileSync(new URL(import.meta.url), 'utf8') },
    (draft) => {
      const records = [];
      const flush = () => appendFileSync(join(draft, 'readings.jsonl'), records.splice(0).join(''));
      for (const line of readings({ ...generator, rows })) if (records.push(recordOf(line)) === 300) flush();
      flush();
    },
  );
  return { location: join(folder, 'readings.jsonl'), rows };
}

export function writeMapping(folder) {
  const path = join(folder, 'readings-json.rml.ttl');
  const forCsv = readFileSync(inRepository('queries/air/readings.rml.ttl'), 'utf8');
  writeFileSync(path, forCsv.replace('rml:CSV', 'rml:JSONPath').replace(/(?<=rml:reference "|\{)/g, '$$.'));
  return path;
}

const jobOf = (bench, input) => airQuery('Quadrill, JSON Lines', input, { mapping: writeMapping(bench.scratch) });

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  const input = jsonLines(mainSize(bench).rows);
  const [ours, script] = await bench.measure(
    jobOf(bench, input),
    peer('JSON.parse script', 'script-json.js', input, HOURLY),
  );
  await bench.agree(ours, script);
  bench.report('JSON Lines, against a JSON.parse script', ours.rate / script.rate, { atLeast: 0.5 });
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => jobOf(bench, jsonLines(mainSize(bench, times).rows)));
}
