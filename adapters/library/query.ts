/** From the options of the library's `query` and `explain` to a pipeline's description. */

import type { Pipeline, StaticFiles, StreamDescription } from '../pipeline/description.ts';
import { loadFunctions } from '../pipeline/functions.ts';
import { parseContinuous, streamNamed } from '../pipeline/query-names.ts';
import { withReasoning } from '../pipeline/reasoning.ts';
import { singleQuery } from '../pipeline/single-query.ts';
import { deriveLimitOf, type ReasoningSettings } from '../settings/reasoning.ts';
import { readSettings } from '../settings/stream.ts';
import { checkpointOf, instantOf, spanOf, workersOf } from '../settings/values.ts';
import { isLocation, localPath } from './arguments.ts';
import { warningsOf } from './run.ts';
import type * as Library from './types.ts';

export async function libraryPipeline(text: string, options: Library.ExplainOptions): Promise<Pipeline> {
  const functions = await loadFunctions(options.functions ?? [], warningsOf(options));
  const query = parseContinuous({ text, file: 'query' }, functions);
  const pipeline = singleQuery(query, {
    ...staticFiles(options),
    readFrom: [],
    functions,
    streams: Object.entries(options.streams ?? {}).map(([name, stream]) =>
      describeStream(streamNamed(query, name), stream),
    ),
    origin: instantOf(options.origin, 'origin'),
    reportEmpty: options.reportEmpty,
    inconsistencies: options.inconsistencies,
    keyExpiry: spanOf(options.keyExpiry, 'keyExpiry'),
    retention: spanOf(options.retention, 'retention'),
    store: options.store && localPath(options.store),
    checkpoint: checkpointOf(options.checkpoint, 'checkpoint'),
    reset: options.reset,
    workers: workersOf(options.workers, 'workers'),
    reasonWith: reasoningSettings(options),
    print: false,
  });
  return withReasoning(pipeline, warningsOf(options));
}

export function reasoningSettings({
  reason,
  ontology,
  rules,
  deriveLimit,
}: Library.ReasoningOptions): ReasoningSettings {
  const paths = (given: typeof rules): string[] | undefined =>
    given === undefined ? undefined : [given].flat().map(localPath);
  return {
    reason,
    ontology: paths(ontology),
    rules: paths(rules),
    deriveLimit: deriveLimitOf(deriveLimit, 'deriveLimit'),
  };
}

export function staticFiles({ data = [], graphs = {} }: Library.DataOptions): StaticFiles {
  return {
    data: [data].flat().map(localPath),
    graphs: Object.entries(graphs).map(([iri, path]) => [iri, localPath(path)]),
  };
}

function describeStream(name: string, stream: Partial<Library.StreamOptions>): StreamDescription {
  const { from } = stream;
  const settings = {
    ...readSettings((key) => ({ value: stream[key], label: `"${key}" of the stream <${name}>` })),
    name,
  };
  if (from === undefined) return { ...settings, from: [] };
  if (isLocation(from)) return { ...settings, from: [String(from)] };
  if (Array.isArray(from) && from.some(isLocation)) return { ...settings, from: from.map(String) };
  return { ...settings, from: [], objects: from as StreamDescription['objects'] };
}
