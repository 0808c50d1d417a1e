/**
 * The workload for input that is RDF already, where nothing can be fused. The generator's readings become two streams
 * of N-Quads, temperature and humidity. An element is a SOSA observation of five triples, and its time.
 */
import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readings } from '../../queries/air/generate.js';
import { LOCATION, SENSOR, TEMPERATURE, TIMESTAMP } from '../peers/windows.js';
import { cached } from './inputs.js';
import { inRepository, peer, quadrill } from './jobs.js';

/** @typedef {import('./inputs.js').Input} Input its location is a folder, and its rows are the elements of one stream */

/** In the order in which those with the same input follow each other. */
export const QUAD_QUERIES = ['aggregate', 'negation', 'join'];
/** Of all streams together, in a full run and in a quick one. */
export const ELEMENTS = [1_000_000, 20_000];
export const DENSE = { sensors: 200, periodMs: 200 };

const AIR = 'https://example.org/air/';
const SOSA = 'http://www.w3.org/ns/sosa/';
const XSD = 'http://www.w3.org/2001/XMLSchema#';
const COLUMNS = { temperature: TEMPERATURE, humidity: TEMPERATURE + 1 };
const CODE = readFileSync(new URL(import.meta.url), 'utf8');

function elementOf(fields, property, row) {
  const graph = `<${AIR}element/${property}/${row}>`;
  const subject = `<${AIR}observation/${property}/${row}>`;
  const time = `"${fields[TIMESTAMP]}Z"^^<${XSD}dateTime>`;
  const value = fields[COLUMNS[property]];
  return `${graph} <http://www.w3.org/ns/prov#generatedAtTime> ${time} .
${subject} <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <${SOSA}Observation> ${graph} .
${subject} <${SOSA}observedProperty> <${AIR}${property}> ${graph} .
${subject} <${SOSA}madeBySensor> <${AIR}sensor/${fields[SENSOR]}> ${graph} .
${subject} <${SOSA}resultTime> ${time} ${graph} .
${value === '' ? '' : `${subject} <${SOSA}hasSimpleResult> "${value}"^^<${XSD}decimal> ${graph} .\n`}`;
}

/**
 * A folder with STREAM.nq for each stream, and places.nt.
 *
 * @param {{rows: number, sensors?: number, periodMs?: number}} options
 * @param {string[]} streams
 * @returns {Input}
 */
export function quadStreams(options, streams) {
  const location = cached('quads', { ...options, streams, code: CODE }, (draft) => {
    const places = new Map();
    for (const stream of streams) {
      let [chunk, row] = ['', 0];
      for (const line of readings(options)) {
        const fields = line.split(';');
        places.set(fields[SENSOR], fields[LOCATION]);
        chunk += elementOf(fields, stream, row++);
        if (chunk.length < 1 << 16 && row < options.rows) continue;
        appendFileSync(join(draft, `${stream}.nq`), chunk, 'latin1');
        chunk = '';
      }
    }
    const hosts = [...places].map(
      ([sensor, place]) => `<${AIR}sensor/${sensor}> <${SOSA}isHostedBy> <${AIR}location/${place}> .\n`,
    );
    writeFileSync(join(draft, 'places.nt'), hosts.join(''));
  });
  return { location, rows: options.rows };
}

/** One of bench/queries/quads, with another window. */
export class QuadQuery {
  /**
   * @param {string} scratch
   * @param {string} name
   * @param {number[]} window its range and step, in milliseconds
   */
  constructor(scratch, name, window) {
    const text = readFileSync(inRepository(`bench/queries/quads/${name}.rq`), 'utf8');
    this.name = name;
    this.window = window;
    this.streams = [...text.matchAll(/ ON <(\w+)>/g)].map(([, stream]) => stream);
    this.file = join(scratch, `${name}-${window.join('-')}.rq`);
    writeFileSync(this.file, text.replaceAll('RANGE 1h STEP 1h', `RANGE ${window[0]} STEP ${window[1]}`));
  }

  /** The input with so many elements in all. */
  input(generator, elements) {
    return quadStreams({ ...generator, rows: elements / this.streams.length }, this.streams);
  }

  quadrill(name, { location, rows }) {
    const streams = this.streams.flatMap((stream) => ['--stream', `${stream}=${join(location, `${stream}.nq`)}`]);
    const data = this.streams.length > 1 ? ['--data', join(location, 'places.nt')] : [];
    return quadrill(name, rows * this.streams.length, () => [
      'query',
      this.file,
      ...streams,
      ...data,
      '--format',
      'csv',
    ]);
  }

  /** The job at so many times the usual number of elements. */
  jobAt(bench, label, generator) {
    return (times) => this.quadrill(`${label} ${this.name}`, this.input(generator, times * bench.size(...ELEMENTS)));
  }

  oxigraph(name, input, ...more) {
    const job = peer(name, 'oxigraph-quads.js', input, [...this.window, this.file, ...more]);
    return { ...job, rows: input.rows * this.streams.length, repeatUnder: 0 };
  }
}
