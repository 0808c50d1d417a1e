/** Reads what a request registers as a pipeline of one stream or query. No `${NAME}` in it is expanded. */
import { type Place, UsageError } from '../../engine/errors.ts';
import { DEFAULT_IDLE } from '../../engine/runtime/loop/input.ts';
import { type Pipeline, STORE, type StreamDescription } from '../pipeline/description.ts';
import { within } from '../pipeline/locations.ts';
import { PartReader } from '../pipeline/part-reader.ts';
import { streamNamed, streamsOf } from '../pipeline/query-names.ts';
import { edgeKeyIn, type PipelineFile } from '../pipeline/schema.ts';
import { checkPipeline } from '../pipeline/schema-check.ts';
import { LIST, refusal } from '../settings/kinds.ts';
import { checkName } from '../settings/names.ts';
import { instantOf } from '../settings/values.ts';
import type { Confinement } from './confinement.ts';
import { Conflict, type Entry, refuseWithheld } from './entry.ts';
import type { Registration } from './registry.ts';

/** A query with `since` comes with streams of its own, which read the stored ones. */
export interface Part {
  readonly pipeline: Pipeline;
  /** For a stream that the query names, the one that it reads in its place. */
  readonly reads?: ReadonlyMap<string, string>;
  readonly histories?: Entry['histories'];
}

export interface Served {
  readonly pipeline: Pipeline;
  readonly confinement: Confinement;
  find(name: string): Entry | undefined;
}

/** What no path has, and every mapping does. */
const MAPPING_TEXT = /[\n\r<]/;

export function partOf(registration: Registration, served: Served): Part {
  const { kind, name } = registration;
  checkName(name);
  return kind === 'stream' ? streamPart(registration, served) : queryPart(registration, served);
}

function streamPart({ name, written }: Registration, { pipeline, confinement, find }: Served): Part {
  const given = written.mapping as string | { readonly text?: unknown } | undefined;
  const text = typeof given === 'string' ? MAPPING_TEXT.test(given) && given : given?.text;
  const mappingText = typeof text === 'string' ? text : undefined;
  const stream = mappingText === undefined ? written : { ...written, mapping: 'mapping' };
  const { reader, streams } = checked({ streams: { [name]: stream } }, `/streams/${name}`, pipeline);
  const description = confinement.stream({ ...reader.stream(name, streams[name]), mappingText });
  if (description.clock !== undefined) refuseWithheld(find(description.clock), description.at);
  return { pipeline: { ...pipeline, streams: [description], queries: [] } };
}

function queryPart({ name, written }: Registration, served: Served): Part {
  const { pipeline, confinement } = served;
  const { since, reads: renames = [], ...rest } = written;
  const at = { file: `/queries/${name}` };
  const { reader, queries = {} } = checked({ streams: {}, queries: { [name]: rest } }, at.file, pipeline);
  const { file } = queries[name];
  if (file !== undefined) confinement.check(within(pipeline.directory ?? '.', file), at);
  const description = reader.query(name, queries[name], undefined, pipeline.functions);
  confinement.reasoning(description.reasonWith, at);
  const { inconsistencies: own } = description;
  const inconsistencies = own && [{ location: STORE }, ...(confinement.targets(own) ?? [])];
  const to = [{ location: STORE }, ...(confinement.targets(description.to) ?? [])];

  const reads = new Map(streamsOf(description.query).map((stream) => [stream, stream]));
  for (const rule of [renames].flat()) {
    const [, stream, other] = /^<?(.+?)>?=([^=]+)$/.exec(LIST.read(rule, 'reads')?.[0] ?? '') ?? [];
    if (other === undefined) throw refusal(rule, 'IRI=NAME', 'reads', at);
    reads.set(streamNamed(description.query, stream), other);
  }
  for (const stream of reads.values()) refuseWithheld(served.find(stream), at);
  const streams: StreamDescription[] = [];
  const histories = new Map<string, string>();
  if (since !== undefined) {
    const time = new Date(instantOf(String(since), 'since', at) as number).toISOString();
    for (const stream of new Set(reads.values())) streams.push(history(name, stream, time, served, at));
    for (const [named, stream] of reads) {
      reads.set(named, historyName(name, stream));
      histories.set(historyName(name, stream), stream);
    }
  }
  return { pipeline: { ...pipeline, streams, queries: [{ ...description, inconsistencies, to }] }, reads, histories };
}

/** No registered name has a blank. */
function historyName(query: string, stream: string): string {
  return `${stream} for ${query}`;
}

function history(query: string, stream: string, time: string, served: Served, at: Place): StreamDescription {
  const entry = served.find(stream);
  if (entry === undefined) throw new UsageError(`there is no stream <${stream}>`, at);
  if (!entry.stored)
    throw new Conflict(`"since" needs the past of <${stream}>, which is not stored; declare it with "to": "store"`, at);
  const { lateness = 0, idle = DEFAULT_IDLE } = (entry.kind === 'stream' && entry.description) || {};
  const from = [`store://${encodeURIComponent(stream)}?since=${time}`];
  // Elements have waited out the lateness before they are stored, which can make the stored stream silent for that long.
  return { name: historyName(query, stream), from, idle: idle + lateness, at };
}

function checked(value: object, file: string, { directory = '.' }: Pipeline): PipelineFile & { reader: PartReader } {
  const document = { value, placeOf: () => ({ file }) };
  const written = checkPipeline(document);
  const key = edgeKeyIn(written);
  if (key !== undefined) throw new UsageError(`"${key}" can be given only in the server's pipeline file`, { file });
  return { ...written, reader: new PartReader(directory, () => file, document) };
}
