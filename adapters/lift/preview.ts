/** Lifts a sample with the decoder and the lifter of a pushed stream, so that it shows what that stream would do. */
import { UsageError } from '../../engine/errors.ts';
import { createDefaultLifter } from '../../engine/mapping/default-mapping.ts';
import { createLifter, fieldsOf, type Lifter } from '../../engine/mapping/lifter.ts';
import type { Mapping } from '../../engine/mapping/model.ts';
import type { DataRecord } from '../../engine/mapping/record.ts';
import { Field } from '../../engine/mapping/record.ts';
import type { Entry, Reject } from '../../engine/runtime/source.ts';
import type { Triple } from '../../engine/terms/row.ts';
import { termText } from '../../engine/terms/syntax.ts';
import { instantText, Kind, string } from '../../engine/terms/term.ts';
import { shortened } from '../hub/recent-rejects.ts';
import { withKeys } from '../hub/wording.ts';
import { columnsOf, timeAmong } from '../init/columns.ts';
import { rolesOf } from '../init/roles.ts';
import { sosaMapping } from '../init/sosa-mapping.ts';
import { MessageDecoder } from '../message/decoder.ts';
import type { Decoded } from '../message/message.ts';
import { formatOfBytes } from '../message/message-format.ts';
import { RECORD_FORMATS, type StreamSettings } from '../settings/stream.ts';
import type { Preview, PreviewElement } from './preview-types.ts';

export interface PreviewSetup {
  readonly sample: string;
  readonly settings: StreamSettings;
  readonly mapping: Mapping | undefined;
  readonly suggests: boolean;
  warn(message: string): void;
}

const MOST_ELEMENTS = 100;
const MOST_TRIPLES = 5000;
const MOST_REJECTS = 20;
const PARTITION = { id: 'sample', label: 'sample', rank: 0 };

/** Its warnings are those that have a place in the mapping. The others go to `warn`. */
export async function preview({ sample, settings: given, mapping, suggests, warn }: PreviewSetup): Promise<Preview> {
  const bytes = Buffer.from(sample);
  const found = given.format ?? formatOfBytes(bytes, false);
  const format = RECORD_FORMATS.find((name) => name === found);
  if (format === undefined) throw new UsageError('the sample is RDF, which needs no mapping; give CSV, JSON or XML');
  const settings = { ...given, format };
  const fields = mapping === undefined ? [] : fieldsOf(mapping);
  const { entries, rejects } = await decode(bytes, settings, fields, warn);
  const lifter = mapping === undefined ? createDefaultLifter(new Map(), true) : createLifter(mapping);
  // A header that lacks a field has the whole sample rejected.
  const readable = entries.length > 0 ? entries : (await decode(bytes, settings)).entries;
  return {
    format,
    accepted: entries.length,
    rejected: rejects.length,
    ...lifted(entries, lifter),
    rejects: rejects.slice(0, MOST_REJECTS).map(placed),
    warnings: absentAmong(fields, recordsOf(readable)),
    suggestion: suggests ? await suggestionFor(bytes, settings) : undefined,
  };
}

async function decode(
  bytes: Buffer,
  settings: StreamSettings,
  fields: readonly Field[] = [],
  warn: (message: string) => void = () => {},
): Promise<Decoded> {
  const { signal } = new AbortController();
  const context = { fields, predicates: undefined, reject() {}, warn, progress() {}, signal };
  return new MessageDecoder(settings).open(context).decode({ bytes, partition: PARTITION, offset: 1 });
}

function recordsOf(entries: readonly Entry[]): DataRecord[] {
  return entries.flatMap(({ record }) => record ?? []);
}

function lifted(entries: readonly Entry[], lifter: Lifter): Pick<Preview, 'elements' | 'truncated'> {
  const elements: PreviewElement[] = [];
  const labels = new Map<string, string>();
  let room = MOST_TRIPLES;
  const texts = (triple: Triple): string[] =>
    triple.map((term) => {
      if (term.kind !== Kind.Blank) return termText(term);
      if (!labels.has(term.value)) labels.set(term.value, `_:b${labels.size + 1}`);
      return labels.get(term.value) as string;
    });
  for (const [i, { record, time }] of entries.entries()) {
    if (i === MOST_ELEMENTS || room <= 0) return { elements, truncated: true };
    const all = lifter(record as DataRecord, { label: `e${i}` }).map(texts) as [string, string, string][];
    const triples = [...new Map(all.map((triple) => [triple.join(' '), triple])).values()];
    elements.push({ time: instantText(time), triples: triples.slice(0, room) });
    room -= triples.length;
  }
  return { elements, truncated: room < 0 };
}

function placed({ reason, text }: Reject): Preview['rejects'][number] {
  const [lead = '', line = 1] = /^line (\d+) of the message: /.exec(reason) ?? [];
  return { reason: withKeys(shortened(reason.slice(lead.length))), text: shortened(text), line: Number(line) };
}

function absentAmong(fields: readonly Field[], records: readonly DataRecord[]): Preview['warnings'] {
  if (records.length === 0) return [];
  return fields.flatMap(({ reference, formulation, at, namespaces }) => {
    const probe = new Field(reference, formulation, string, at, namespaces);
    if (records.some((record) => record.read(probe) !== undefined)) return [];
    return { reason: `no record has a value of "${reference}"`, line: at?.line, column: at?.column };
  });
}

/** As `quadrill init` writes one. XML has no columns to make it of. */
async function suggestionFor(bytes: Buffer, settings: StreamSettings): Promise<Preview['suggestion']> {
  if (settings.format === 'xml') return undefined;
  const { entries } = await decode(bytes, settings);
  const isTimed = entries.length > 0;
  const readable = isTimed ? entries : (await decode(bytes, { format: settings.format, ...untimed(settings) })).entries;
  let columns = columnsOf(recordsOf(readable), settings.format === 'csv');
  const time = isTimed ? undefined : (timeAmong(columns, readable.length) ?? 'arrival');
  // A time in a list makes a record of each item.
  if (settings.format === 'json' && time?.includes('[*]'))
    columns = columnsOf(recordsOf((await decode(bytes, { ...settings, time })).entries), false);
  const wanted = time ?? settings.time;
  const roles = rolesOf(columns, wanted === 'arrival' ? { interval: 1 } : { ...settings, time: wanted });
  return roles.results.length === 0 ? undefined : { mapping: sosaMapping(roles, 'sensor'), time };
}

function untimed({ separator, decimal, columns }: StreamSettings): StreamSettings {
  return { separator, decimal, columns, time: 'arrival' };
}
