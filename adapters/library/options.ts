/** From the options of the library's calls, once they are checked, to what the rest of the program takes. */

import { formatPlace } from '../../engine/errors.ts';
import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { StreamReject } from '../../engine/runtime/options.ts';
import { flatReject } from '../output/rejects.ts';
import type { Pipeline, StaticFiles, StreamDescription } from '../pipeline/description.ts';
import { type FunctionSource, loadFunctions } from '../pipeline/functions.ts';
import type { OneShotSettings } from '../pipeline/one-shot.ts';
import type { Overrides } from '../pipeline/pipeline-file.ts';
import { parseContinuous, streamNamed } from '../pipeline/query-names.ts';
import { withReasoning } from '../pipeline/reasoning.ts';
import { singleQuery } from '../pipeline/single-query.ts';
import { deriveLimitOf, type ReasoningSettings } from '../settings/reasoning.ts';
import { readSettings } from '../settings/stream.ts';
import { checkpointOf, instantOf, spanOf, workersOf } from '../settings/values.ts';
import { isLocation, localPath } from './arguments.ts';
import type * as Library from './types.ts';

export async function libraryPipeline(text: string, options: Library.ExplainOptions): Promise<Pipeline> {
  const functions = await functionsOf(options);
  const query = parseContinuous({ text, file: 'query' }, functions);
  const pipeline = singleQuery(query, {
    ...staticFiles(options),
    ...overridesOf(options),
    name: options.name,
    readFrom: [],
    functions,
    streams: Object.entries(options.streams ?? {}).map(([name, stream]) =>
      describeStream(streamNamed(query, name), stream),
    ),
    reportEmpty: options.reportEmpty,
    inconsistencies: options.inconsistencies,
    keyExpiry: spanOf(options.keyExpiry, 'keyExpiry'),
    retention: spanOf(options.retention, 'retention'),
    print: false,
  });
  return withReasoning(pipeline, warningsOf(options));
}

/** What `query`, `run` and `serve` share. */
export function overridesOf(options: Library.RunOptions): Overrides {
  return {
    store: options.store && localPath(options.store),
    functions: functionSources(options),
    origin: instantOf(options.origin, 'origin'),
    checkpoint: checkpointOf(options.checkpoint, 'checkpoint'),
    reset: options.reset,
    workers: workersOf(options.workers, 'workers'),
    reasonWith: reasoningSettings(options),
  };
}

export function oneShotSettings(options: Library.SparqlOptions): OneShotSettings {
  const { store, union } = options;
  return {
    ...staticFiles(options),
    store: store && localPath(store),
    union,
    reasonWith: reasoningSettings(options),
    onWarning: warningsOf(options),
  };
}

export function functionsOf(options: Library.CommonOptions): Promise<FunctionRegistry> {
  return loadFunctions(functionSources(options), warningsOf(options));
}

export function warningsOf({ onWarning }: Library.CommonOptions): (message: string) => void {
  return onWarning ?? ((message) => process.emitWarning(message, 'QuadrillWarning'));
}

export function rejectsOf(options: Library.RunOptions): (reject: StreamReject) => void {
  const { onReject } = options;
  if (onReject !== undefined) return (reject) => onReject(flatReject(reject));
  const warned = new Set<string>();
  return ({ kind, place, reason }) => {
    if (!warned.has(kind))
      warningsOf(options)(`${formatPlace(place)}: ${kind}: ${reason}; onReject sees every such entry`);
    warned.add(kind);
  };
}

function functionSources({ functions = [] }: Library.CommonOptions): FunctionSource[] {
  return functions.map((given) => (isLocation(given) ? localPath(given) : (given as unknown as FunctionSource)));
}

function reasoningSettings({ reason, ontology, rules, deriveLimit }: Library.ReasoningOptions): ReasoningSettings {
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
