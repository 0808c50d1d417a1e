/** A pipeline as its server runs it while its queries run on Flink. */
import { UsageError } from '../../../engine/errors.ts';
import type { Source } from '../../../engine/runtime/source.ts';
import type { Pipeline, QueryDescription, StreamDescription } from '../../pipeline/description.ts';
import { schemeOf } from '../../pipeline/locations.ts';
import { Admission } from './admission.ts';
import { resultsSource, unwrap } from './source.ts';

/** No registered name has a blank. */
const RESULTS_STREAM = 'flink results';

const SILENT: Source = {
  live: true,
  describe: async () => ({ content: 'rdf' }),
  async open() {
    let end = (_hasMore: boolean): void => {};
    const closed = new Promise<boolean>((resolve) => {
      end = resolve;
    });
    return { next: () => undefined, fill: () => closed, close: async () => end(false) };
  },
};

/** `results` is the location of the job's results topic. */
export function receivingPipeline(pipeline: Pipeline, results: string): Pipeline {
  const { streams, queries } = pipeline;
  if (queries.some(({ site }) => site) || streams.some(({ sites }) => sites))
    throw new UsageError('a layer of edge mode does not run on Flink; use "quadrill serve"');
  const passedOn = streams.filter(({ to = [] }) => to.length > 0);
  const own = new Set(passedOn.flatMap(({ name, clock }) => (clock === undefined ? name : [name, clock])));
  const admission = new Admission(queries, own);
  const topic: StreamDescription = { name: RESULTS_STREAM, from: [results] };
  const carrying: StreamDescription = {
    ...topic,
    withheld: `<${RESULTS_STREAM}> has no elements; read a query's results by the name of that query`,
    // With `idle`, a partition whose queries are quiet would hold the others up.
    source: async (make) => resultsSource(await make({ ...topic, format: 'json', idle: 0, unwrap }), admission),
  };
  return {
    ...pipeline,
    streams: [...streams.map((stream) => (own.has(stream.name) ? besideJob(stream) : unread(stream))), carrying],
    queries: queries.map(given),
  };
}

/** In the job's consumer group, it would take the job's offsets for its own, and overwrite them. */
function besideJob(stream: StreamDescription): StreamDescription {
  const ownGroup = (location: string): string =>
    schemeOf(location) === 'kafka' ? location.replace(/[?&]group=[^&]+/, '$&-serve') : location;
  return { ...stream, from: stream.from.map(ownGroup) };
}

/** It stays listed, for the counts of its rejects. */
function unread({ name, from, contexts, retention, at }: StreamDescription): StreamDescription {
  const withheld = `only the job on Flink reads <${name}>; give it a "to" in the pipeline file, and this server reads it too`;
  return { name, from, contexts, retention, at, withheld, source: async () => SILENT };
}

function given(query: QueryDescription): QueryDescription {
  const to = query.to?.filter(({ location }) => schemeOf(location) !== 'kafka');
  return { ...query, to, givenBy: RESULTS_STREAM };
}
