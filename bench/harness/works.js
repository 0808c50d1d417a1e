/**
 * The workloads for reasoning. Each input is a folder with ontology.nt and one stream.
 *
 * Readings come 1,000 a second from 100 sensors, each with one of the 27 lowest classes of a tree of 40. A tenth have a
 * class outside the tree. Batches come 100 a second, each made from one of the last five seconds, or one in ten from none.
 */
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { cached, randomBelow } from './inputs.js';

const WORKS = 'https://example.org/works/';
const TYPE = '<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>';
const XSD = 'http://www.w3.org/2001/XMLSchema#';
const CODE = readFileSync(new URL(import.meta.url), 'utf8');
const START = Date.UTC(2024, 0, 1);
const [CLASSES, LEAVES] = [40, 27];

export const PER_SECOND = { readings: 1000, batches: 100 };

const node = (name) => `<${WORKS}${name}>`;
const kind = (number) => `Kind${String(number).padStart(2, '0')}`;

const ONTOLOGY = [
  ...Array.from(
    { length: CLASSES - 1 },
    (_, i) => `${node(kind(i + 1))} <http://www.w3.org/2000/01/rdf-schema#subClassOf> ${node(kind(Math.floor(i / 3)))}`,
  ),
  `${node('madeFrom')} ${TYPE} <http://www.w3.org/2002/07/owl#TransitiveProperty>`,
].map((triple) => `${triple} .\n`);

function element(row, time, subject, statements) {
  const graph = node(`element/${row}`);
  const quads = statements.map((statement) => `${subject} ${statement} ${graph} .\n`).join('');
  return `${graph} <http://www.w3.org/ns/prov#generatedAtTime> "${time}"^^<${XSD}dateTime> .\n${quads}`;
}

function reading(row, time, below, { format, stated }) {
  const leaf = CLASSES - 1 - below(LEAVES);
  const type = kind(below(10) === 0 ? CLASSES : stated ? 0 : leaf);
  const [sensor, value] = [`sensor${below(100)}`, below(1000)];
  if (format === 'csv') return `${row === 0 ? 'time,kind,sensor,value\n' : ''}${time},${type},${sensor},${value}\n`;
  return element(row, time, node(`reading/${row}`), [
    `${TYPE} ${node(type)}`,
    `${node('sensor')} ${node(sensor)}`,
    `${node('value')} "${value}"^^<${XSD}integer>`,
  ]);
}

function batch(row, time, below) {
  const source = below(10) === 0 ? -1 : row - 1 - below(5 * PER_SECOND.batches);
  return element(row, time, node(`batch/${row}`), [
    `${node('lot')} ${node(`lot${below(20)}`)}`,
    ...(source < 0 ? [] : [`${node('madeFrom')} ${node(`batch/${source}`)}`]),
  ]);
}

/**
 * With fewer rows it is a prefix. `stated` gives each reading in the tree its top class, which needs no reasoning.
 *
 * @param {{events: 'readings' | 'batches', rows: number, format: 'csv' | 'nq', stated?: boolean}} options
 * @returns {import('./inputs.js').Input & {ontology: string}}
 */
export function works(options) {
  const { events, rows, format } = options;
  const folder = cached('works', { ...options, code: CODE }, (draft) => {
    writeFileSync(join(draft, 'ontology.nt'), ONTOLOGY.join(''));
    const below = randomBelow();
    let chunk = '';
    for (let row = 0; row < rows; row++) {
      const time = new Date(START + (1000 * row) / PER_SECOND[events]).toISOString();
      chunk += (events === 'readings' ? reading : batch)(row, time, below, options);
      if (chunk.length < 1 << 16 && row < rows - 1) continue;
      appendFileSync(join(draft, `events.${format}`), chunk);
      chunk = '';
    }
  });
  return { location: join(folder, `events.${format}`), rows, ontology: join(folder, 'ontology.nt') };
}
