/**
 * Results as messages for a broker.
 *
 *     const payloads = new Payloads(url, context.writers);     // in `Adapter.destination`; reads `format` and `key`
 *     outbox.sink((report) => payloads.ofReport(report));
 *     outbox.sink((element) => payloads.ofElement(element));
 *     payloads.recordSink(outbox.sink((record) => payloads.ofRecord(record)));
 *
 * Since `key` is taken, a broker's URL names a client's private key `certKey`: `url.tlsFiles(directory, 'certKey')`.
 *
 * `records`, the default for rows, is a JSON object for each row. `json` is a SPARQL result for each report, or for
 * each of its keys. The RDF formats, of which `jsonld` is the default for graphs, give a message for each element.
 *
 * Invariant: an id follows from the result alone, so a result that is sent again has the id that it had.
 */
import { fieldPredicate } from '../../engine/mapping/default-values.ts';
import { elementsOf } from '../../engine/runtime/query/result-elements.ts';
import type { Report, Sink } from '../../engine/runtime/sink.ts';
import type { Element } from '../../engine/terms/dataset.ts';
import type { Row } from '../../engine/terms/row.ts';
import type { Term } from '../../engine/terms/term.ts';
import type { Emit, Encoder } from '../output/encoder.ts';
import type { GraphFormat } from '../output/format-names.ts';
import { elementEncoder, reportEncoder } from '../output/formats.ts';
import { recordTexts } from '../output/records.ts';
import type { RecordMessage, RecordSink, Writer } from '../pipeline/adapter.ts';
import { MEDIA_TYPES } from '../publish/forms.ts';
import { idOf, nameText } from '../publish/item.ts';
import { choice, TEXT } from '../settings/kinds.ts';
import { adviseOnName } from '../settings/unknown-name.ts';
import type { Payload } from './payload.ts';
import type { ServerUrl } from './server-url.ts';

export type { Payload };

const FORMATS = ['records', 'json', 'jsonld', 'nquads', 'trig'] as const;

export class Payloads {
  private readonly format: (typeof FORMATS)[number] | undefined;
  /** In rows, a variable. In a graph, a field of the default mapping or a predicate's IRI. */
  private readonly key: string | undefined;
  private readonly keyPredicates: readonly string[];
  /** The queries whose records have no window. */
  private readonly bare: ReadonlySet<string>;

  constructor(url: ServerUrl, writers: readonly Writer[]) {
    const format = url.option('format', choice(FORMATS));
    const key = url.option('key', TEXT)?.replace(/^[?$]/, '');
    for (const { name, shape } of writers) {
      if (shape === undefined || shape.form === 'graph') {
        if (format !== 'records' && format !== 'json') continue;
        throw url.fault(`"${name}" gives graphs, and the format "${format}" takes rows; use jsonld, nquads or trig`);
      }
      if (key === undefined || shape.variables.includes(key)) continue;
      throw url.fault(`"${name}" has no ?${key} for a key; ${adviseOnName(key, [...shape.variables], 'variables')}`);
    }
    this.format = format;
    this.key = key;
    this.bare = new Set(writers.flatMap(({ name, bare }) => (bare ? name : [])));
    this.keyPredicates = key === undefined ? [] : [key, fieldPredicate(key).value];
  }

  ofReport(report: Report): Payload[] {
    if (report.form === 'graph') return elementsOf(report).flatMap((element) => this.ofElement(element));
    const { format = 'records' } = this;
    const column = this.key === undefined ? -1 : report.variables.indexOf(this.key);
    const keys = report.rows.map((row) => (column < 0 ? undefined : keyText(row[column])));
    if (format === 'records') return records(report, keys, this.bare.has(report.query));
    if (format === 'json') return results(report, keys);
    return elementsOf(report).map((element, i) => graph(format, element, keys[i]));
  }

  ofElement(element: Element): Payload[] {
    const keyed = element.triples.find(([, predicate]) => this.keyPredicates.includes(predicate.value));
    return [graph((this.format ?? 'jsonld') as GraphFormat, element, keyText(keyed?.[2]))];
  }

  ofRecord(record: RecordMessage): Payload[] {
    return [{ ...record, mediaType: 'application/json', key: this.key && record.field(this.key) }];
  }

  /** For `Destination.records`. `fields` are those that the sink reads besides the key. */
  recordSink(sink: Sink<RecordMessage>, fields: readonly string[] = []): RecordSink | undefined {
    if ((this.format ?? 'records') !== 'records') return undefined;
    return { ...sink, fields: this.key === undefined ? fields : [this.key, ...fields] };
  }
}

function keyText(term: Term | undefined): string | undefined {
  return term && nameText(term);
}

function bytesOf<T>(item: T, encoder: (emit: Emit) => Encoder<T>): Buffer {
  const pieces: string[] = [];
  encoder((piece) => pieces.push(piece)).write(item);
  return Buffer.from(pieces.join(''));
}

function graph(format: GraphFormat, element: Element, key: string | undefined): Payload {
  const { name, time } = element;
  const bytes = bytesOf(element, (emit) => elementEncoder(format, emit));
  return { bytes, mediaType: MEDIA_TYPES[format], id: idOf(name, time), key, time };
}

/** A part of a report has the id of its first row. */
function results(report: Report, keys: readonly (string | undefined)[]): Payload[] {
  const parts = new Map<string | undefined, { id: string; rows: Row[] }>();
  if (keys.every((key) => key === undefined)) parts.set(undefined, { id: report.iri, rows: [] });
  keys.forEach((key, i) => {
    const part = parts.get(key) ?? { id: `${report.iri}/${i}`, rows: [] };
    parts.set(key, part);
    part.rows.push(report.rows[i]);
  });
  return Array.from(parts, ([key, { id, rows }]) => {
    const bytes = bytesOf<Report>({ ...report, rows }, (emit) => reportEncoder('json', emit, report));
    return { bytes, mediaType: MEDIA_TYPES.json, id, key, time: report.time };
  });
}

function records(report: Report, keys: readonly (string | undefined)[], isBare: boolean): Payload[] {
  return recordTexts(report, isBare).map((text, i) => ({
    bytes: Buffer.from(text),
    mediaType: 'application/json',
    id: `${report.iri}/${i}`,
    key: keys[i],
    time: report.time,
  }));
}
