/**
 * What of a pipeline runs where on Flink. The command that submits a job and each of its workers work this out alike.
 *
 * Streams and queries that read one another form a branch, which has its own tasks and so its own watermark.
 */
import { UsageError } from '../../engine/errors.ts';
import type { Routing } from '../../engine/plan/split/route.ts';
import { FedEngine, type FedQuery } from '../../engine/runtime/fed-engine.ts';
import type { FedSetup, FedStream } from '../../engine/runtime/network/fed-network.ts';
import type { QueryOptions } from '../../engine/runtime/options.ts';
import type { Stream } from '../../engine/runtime/stream/stream.ts';
import { MessageDecoder } from '../message/decoder.ts';
import { queryOptionsOf } from '../pipeline/attachment.ts';
import type { Pipeline, StreamDescription } from '../pipeline/description.ts';
import { schemeOf } from '../pipeline/locations.ts';
import { mappingOf } from '../pipeline/sources.ts';
import { loadStatic } from '../pipeline/static-data.ts';
import { patientClient } from '../sparql/service.ts';

export interface PlacedQuery extends FedQuery {
  readonly options: QueryOptions;
  /** How its sides get their entries, or why it runs as one task. */
  readonly routing: Routing | string;
}

export interface PlacedStream extends FedStream {
  readonly settings: StreamDescription;
  readonly decoder: MessageDecoder;
  /** In an engine that has planned every query, and runs none. */
  readonly planned: Stream;
  /** The queries on it that have sides. */
  readonly split: readonly (PlacedQuery & { readonly routing: Routing })[];
  /** Whether a query on it runs as one task, which then needs all its entries. */
  readonly isNeededWhole: boolean;
}

export interface Branch {
  readonly streams: readonly PlacedStream[];
  readonly queries: readonly PlacedQuery[];
}

export interface Layout {
  readonly branches: readonly Branch[];
  readonly options: FedSetup['options'];
}

export async function layoutOf(pipeline: Pipeline, warn: (message: string) => void): Promise<Layout> {
  const { directory, functions } = pipeline;
  if (pipeline.queries.length === 0) throw new UsageError('the pipeline has no query for Flink to run');
  const site = pipeline.queries.find((query) => query.site !== undefined);
  if (site !== undefined)
    throw new UsageError('a site of edge mode cannot run on Flink; run it with "quadrill run"', {
      file: site.query.file,
    });
  const streams: (FedStream & Pick<PlacedStream, 'settings' | 'decoder'>)[] = [];
  for (const settings of pipeline.streams) {
    const decoder = new MessageDecoder({ ...settings, directory });
    const mapping = await mappingOf(settings, pipeline, warn);
    streams.push({ name: settings.name, mapping, description: decoder.describe(), settings, decoder });
  }
  const data = pipeline.loaded ?? { given: await loadStatic({ ...pipeline, onWarning: warn }) };
  const options = { functions, data, service: patientClient({ onWarning: warn }) };
  const engine = new FedEngine({
    streams,
    queries: pipeline.queries.map(queryOptionsOf),
    options: { ...options, onWarning: warn },
  });
  const queries = engine.queries.map((query) => place(query, engine));
  const placed = streams.map((stream): PlacedStream => {
    const planned = engine.streams.get(stream.name) as Stream;
    const readers = queries.filter(({ reads }) => reads.includes(planned));
    if (readers.length > 0) checkSource(stream.settings);
    const split = readers.filter((query): query is PlacedStream['split'][number] => typeof query.routing !== 'string');
    return { ...stream, planned, split, isNeededWhole: split.length < readers.length };
  });
  return { branches: branchesOf(placed, queries), options };
}

function place(query: FedQuery, { streams }: FedEngine): PlacedQuery {
  const { declared, plan, reads, missing } = query;
  if (missing.length > 0) {
    throw new UsageError(`the graph <${missing[0]}> is empty or was not given; name its file under "graphs"`, {
      file: declared.query.file,
    });
  }
  const isInput = streams.get(reads[0].name) === reads[0];
  const routing = typeof plan.routing === 'string' ? plan.routing : (plan.routing.toAll ?? plan.routing);
  return {
    ...query,
    options: { ...declared.options, name: declared.name },
    routing: isInput ? routing : "it reads another query's results",
  };
}

function checkSource({ name, from, at, ...settings }: StreamDescription): void {
  if (from.length !== 1 || schemeOf(from[0]) !== 'kafka') {
    const advice = 'give it one URL, as in kafka://HOST:9092/TOPIC; "quadrill replay" sends a recording there';
    throw new UsageError(`on Flink, <${name}> must be read from Kafka; ${advice}`, at);
  }
  const key = (['clock', 'interval', 'sites', 'speed', 'loop'] as const).find((key) => settings[key] !== undefined);
  if (key !== undefined)
    throw new UsageError(`<${name}> has "${key}", which needs one process to see the whole stream as it comes`, at);
}

/** A model's trainer may be known only by the data, so all queries that use models share a branch. */
function branchesOf(streams: readonly PlacedStream[], queries: readonly PlacedQuery[]): Branch[] {
  const models = {};
  let sets: Set<object>[] = [];
  for (const { reads, results, plan } of queries) {
    const own = [results, ...reads, ...((plan.models.trains ?? plan.models.reads) ? [models] : [])];
    const linked = sets.filter((set) => own.some((member) => set.has(member)));
    sets = [...sets.filter((set) => !linked.includes(set)), new Set([...own, ...linked.flatMap((set) => [...set])])];
  }
  return sets.map((set) => ({
    streams: streams.filter(({ planned }) => set.has(planned)),
    queries: queries.filter(({ results }) => set.has(results)),
  }));
}
