/**
 * `quadrill load` against quadstore on classic-level. Both read the same N-Quads file and write it to a new
 * store: SOSA observations, each a named graph of five triples with its time in the default graph. Another process of
 * each then counts the quads in its store, and both must have them all.
 *
 * The target is against quadstore as it ships, with six indexes. It is also measured with three, as Quadrill has.
 */
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached } from '../harness/inputs.js';
import { inRepository, installPeers, quadrill } from '../harness/jobs.js';

const OBSERVATIONS = [200_000, 2000];
const QUADS_EACH = 6;
const SOSA = 'http://www.w3.org/ns/sosa/';
const XSD = 'http://www.w3.org/2001/XMLSchema#';

function observation(i) {
  const [subject, graph] = [`<http://example.org/observation/${i}>`, `<http://example.org/element/${i}>`];
  const time = `"${new Date(Date.UTC(2022, 4) + 250 * i).toISOString()}"^^<${XSD}dateTime>`;
  return `${graph} <http://www.w3.org/ns/prov#generatedAtTime> ${time} .
${subject} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <${SOSA}Observation> ${graph} .
${subject} <${SOSA}madeBySensor> <http://example.org/sensor/${(i * 37) % 500}> ${graph} .
${subject} <${SOSA}observedProperty> <http://example.org/property/${i % 3}> ${graph} .
${subject} <${SOSA}hasSimpleResult> "${(((i * 7919) % 4000) / 100).toFixed(2)}"^^<${XSD}decimal> ${graph} .
${subject} <${SOSA}resultTime> ${time} ${graph} .
`;
}

function input(observations) {
  const folder = cached('store-writes', { rows: observations * QUADS_EACH, first: observation(0) }, (draft) => {
    for (let start = 0; start < observations; start += 1000)
      appendFileSync(join(draft, 'quads.nq'), Array.from({ length: 1000 }, (_, i) => observation(start + i)).join(''));
  });
  return join(folder, 'quads.nq');
}

function ourJob(observations) {
  const file = input(observations);
  return quadrill('Quadrill, load', observations * QUADS_EACH, (folder) => ['load', file, '--store', folder]);
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  installPeers();
  const observations = bench.size(...OBSERVATIONS);
  const [file, rows] = [input(observations), observations * QUADS_EACH];
  const script = inRepository('bench/peers/quadstore.js');
  const [ours, theirs, lean] = await bench.measure(
    ourJob(observations),
    { name: 'quadstore', rows, args: (folder) => [script, 'write', file, folder] },
    { name: 'quadstore, three indexes', rows, args: (folder) => [script, 'write-three', file, folder] },
  );
  const query = inRepository('bench/queries/all-quads.rq');
  for (const job of [
    quadrill('Quadrill', rows, () => ['sparql', query, '--store', ours.folder, '--no-union', '--format', 'csv']),
    { name: 'quadstore', rows, args: () => [script, 'count', theirs.folder] },
    { name: 'quadstore, three indexes', rows, args: () => [script, 'count-three', lean.folder] },
  ]) {
    const count = Number(readFileSync((await bench.answers(job)).output, 'utf8').split('\n')[1]);
    if (count !== rows) throw new Error(`${job.name} has stored ${count} of ${rows} quads`);
  }
  bench.report('in each store', rows, { unit: 'quads' });
  bench.report('store writes, against quadstore', ours.rate / theirs.rate, { atLeast: 3 });
  bench.report('store writes, against quadstore with three indexes', ours.rate / lean.rate);
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => ourJob(times * bench.size(...OBSERVATIONS)), { grows: 'the store', isPrefix: false });
}
