/** What a request registers, made ready for the engine: confined to the allowed places, and isolated. */
import { shownUrl } from '../../engine/operators/service.ts';
import type { Attachment, Engine } from '../../engine/runtime/engine.ts';
import type { Declarations } from '../../engine/runtime/network/declarations.ts';
import type { QueryOptions, StaticData } from '../../engine/runtime/options.ts';
import type { Sink } from '../../engine/runtime/sink.ts';
import { type Pipeline, STORE } from '../pipeline/description.ts';
import type { HostedJob } from '../pipeline/job.ts';
import { readVocabulary } from '../rdf/vocabularies.ts';
import { withRemoteGraphs } from '../sparql/remote.ts';
import { checkedClient } from '../sparql/service.ts';
import type { Access } from './access.ts';
import { failingLate, IsolatedSink } from './isolation.ts';
import type { Part } from './registration.ts';
import type { Registration } from './registry.ts';

export interface WiringSetup {
  readonly job: HostedJob;
  readonly access: Access;
  readonly warn: (message: string) => void;
  /** False while the server starts, when nobody could be told of a refusal. */
  readonly isRequested: boolean;
}

export interface Wired extends Part {
  readonly attachment: Attachment;
  readonly warnings: readonly string[];
}

/** No registered name has a blank. */
const TRIAL = 'on trial';
/** Other changes wait for a graph that is being fetched. */
const FETCH_TIME = 10_000;

export async function wire({ name, paused }: Registration, part: Part, setup: WiringSetup): Promise<Wired> {
  const { job, access, warn, isRequested } = setup;
  const isolate = <T>(sink: Sink<T>, location: string): Sink<T> =>
    location === STORE
      ? sink
      : new IsolatedSink(sink, location, isRequested, (reason) =>
          warn(`${shownUrl(location)} gets no more results of "${name}": ${reason}`),
        );
  const pipeline = { ...part.pipeline, isolate };
  const attachment = await job.attachmentOf(pipeline);
  const warnings: string[] = [];
  const options: Partial<QueryOptions> = {
    paused,
    reads: part.reads,
    lenient: true,
    data: await dataFor(pipeline, job.data, access, warnings),
    service: checkedClient(job.service, (url) => access.check(url)),
  };
  for (const warning of warnings) warn(warning);
  const streams = attachment.streams?.map((stream) =>
    isRequested ? stream : { ...stream, source: failingLate(stream.source) },
  );
  const queries = attachment.queries?.map((query) => ({ ...query, ...options }));
  return { ...part, pipeline, warnings, attachment: { ...attachment, streams, queries } };
}

/** Throws what attaching it would, while its predecessor still runs. No source or sink is opened. */
export async function tryOut({ attachment, histories }: Wired, engine: Engine): Promise<void> {
  const { streams = [], queries = [], connect } = attachment;
  for (const { source } of streams) await source.describe();
  const to = (): void => {};
  const [query] = queries;
  if (query === undefined) {
    await connect?.({ streams: streams.map(({ name }) => ({ name, to })), queries: [] } as unknown as Declarations);
    return;
  }
  const reads = new Map([...(query.reads ?? [])].map(([named, read]) => [named, histories?.get(read) ?? read]));
  await engine.attach({
    queries: [{ ...query, name: TRIAL, reads, triedFor: query.name }],
    connect: (added) => connect?.({ streams: [], queries: added.queries.map((handle) => ({ ...handle, to })) }),
  });
  await engine.detach({ queries: [TRIAL] });
}

/** A graph that may not be fetched, or cannot be, is no error: it may yet be stored under that name. */
export async function dataFor(
  { queries }: Pipeline,
  data: StaticData,
  access: Access,
  warnings: string[],
): Promise<StaticData> {
  const from: string[] = [];
  for (const graph of queries.flatMap(({ query: { dataset } }) => [...dataset.from, ...dataset.fromNamed])) {
    if (access.allows(graph) || (await readVocabulary(graph)) !== undefined) from.push(graph);
  }
  const check = (url: string): void => access.check(url);
  const onFailure = (message: string): void => void warnings.push(message);
  return withRemoteGraphs([{ from, fromNamed: [] }], data, { timeout: FETCH_TIME, onFailure, check });
}
