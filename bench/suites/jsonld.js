/**
 * Same-shaped JSON-LD elements against the `jsonld` package. Each line is a SOSA observation of five triples in
 * TripleWave's form, with its context inline. Both give the count and the mean by sensor on tumbling hours.
 *
 * The package reads a prefix.
 */
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readings } from '../../queries/air/generate.js';
import { HOURLY } from '../harness/air.js';
import { cached } from '../harness/inputs.js';
import { inRepository, installPeers, peer, quadrill } from '../harness/jobs.js';
import { SENSOR, TEMPERATURE, TIMESTAMP } from '../peers/windows.js';

const ELEMENTS = [300_000, 10_000];
const CONTEXT = {
  air: 'https://example.org/air/',
  sosa: 'http://www.w3.org/ns/sosa/',
  xsd: 'http://www.w3.org/2001/XMLSchema#',
  generatedAt: { '@id': 'http://www.w3.org/ns/prov#generatedAtTime', '@type': 'xsd:dateTime' },
  property: { '@id': 'sosa:observedProperty', '@type': '@id' },
  sensor: { '@id': 'sosa:madeBySensor', '@type': '@id' },
  time: { '@id': 'sosa:resultTime', '@type': 'xsd:dateTime' },
  result: { '@id': 'sosa:hasSimpleResult', '@type': 'xsd:decimal' },
};

function elementOf(fields, row) {
  const time = `${fields[TIMESTAMP]}Z`;
  const observation = {
    '@id': `air:observation/${row}`,
    '@type': 'sosa:Observation',
    property: 'air:temperature',
    sensor: `air:sensor/${fields[SENSOR]}`,
    time,
    result: fields[TEMPERATURE] || undefined,
  };
  return { '@context': CONTEXT, '@id': `air:element/${row}`, generatedAt: time, '@graph': [observation] };
}

/** @returns {import('../harness/inputs.js').Input} */
function elements(rows) {
  const folder = cached('jsonld', { rows, code: readFileSync(new URL(import.meta.url), 'utf8') }, (draft) => {
    let [chunk, row] = ['', 0];
    for (const line of readings({ rows })) {
      chunk += `${JSON.stringify(elementOf(line.split(';'), row++))}\n`;
      if (chunk.length < 1 << 20 && row < rows) continue;
      appendFileSync(join(draft, 'elements.jsonld'), chunk);
      chunk = '';
    }
  });
  return { location: join(folder, 'elements.jsonld'), rows };
}

function ourJob({ location, rows }) {
  const query = inRepository('bench/queries/quads/aggregate.rq');
  return quadrill('Quadrill, JSON-LD', rows, () => ['query', query, '--stream', location, '--format', 'csv']);
}

/** @param {import('../harness/bench.js').Bench} bench */
export async function run(bench) {
  installPeers();
  const prefix = elements(bench.size(50_000, 2000));
  const [ours, theirs] = await bench.measure(
    ourJob(elements(bench.size(...ELEMENTS))),
    peer('jsonld', 'jsonld.js', prefix, HOURLY),
  );
  await bench.agree(await bench.answers(ourJob(prefix)), theirs);
  bench.report('JSON-LD elements, against jsonld', ours.rate / theirs.rate, { atLeast: 5 });
}

export async function grow(bench, growth) {
  await growth.ofJob((times) => ourJob(elements(times * bench.size(...ELEMENTS))));
}
