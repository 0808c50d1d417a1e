/** From a pipeline file to its description. Only this path loads the YAML parser and the schema. */

import { dirname } from 'node:path';
import { UsageError } from '../../engine/errors.ts';
import { overridden, type ReasoningSettings } from '../settings/reasoning.ts';
import { checkpointOf, instantOf, workersOf } from '../settings/values.ts';
import type { Pipeline, RecoverySettings } from './description.ts';
import { type FunctionSource, loadFunctions } from './functions.ts';
import { bare, PartReader } from './part-reader.ts';
import { withReasoning } from './reasoning.ts';
import { edgeKeyIn } from './schema.ts';
import { checkPipeline } from './schema-check.ts';
import { readText } from './text-file.ts';
import { type Environment, YamlDocument } from './yaml-document.ts';

/** What the caller sets in place of the file. Paths here are relative to the working directory. */
export interface Overrides extends RecoverySettings {
  readonly store?: string;
  readonly rejects?: string;
  readonly workers?: number;
  /** Replaces the pipeline's origin, but not one that a query has of its own. */
  readonly origin?: number;
  /** Likewise. */
  readonly reasonWith?: ReasoningSettings;
  /** Added to the file's. */
  readonly functions?: readonly FunctionSource[];
  readonly environment?: Environment;
  /** A server publishes its streams, so a pipeline with no query and no destination has something to do. */
  readonly serves?: boolean;
}

export async function readPipeline(
  file: string,
  overrides: Overrides,
  warn: (message: string) => void,
): Promise<Pipeline> {
  const document = new YamlDocument(readText(file, 'pipeline'), file, overrides.environment ?? process.env);
  const written = checkPipeline(document);
  if (Object.keys(written.streams).length === 0 && written.queries !== undefined && overrides.serves !== true)
    throw new UsageError('the pipeline needs "streams"', document.placeOf([]));
  const reader = new PartReader(dirname(file), (name) => `${file}#${name}`, document);
  const origin = overrides.origin ?? instantOf(written.origin, 'origin', document.placeOf(['origin']));
  const streams = Object.entries(written.streams).map(([name, stream]) => reader.stream(name, stream));
  const modules = [...reader.paths(written.functions), ...(overrides.functions ?? [])];
  const functions = await loadFunctions(modules, warn);
  const queries = Object.entries(written.queries ?? {}).map(([name, query]) =>
    reader.query(name, query, origin, functions),
  );
  if (overrides.serves !== true && queries.length === 0 && streams.every(({ to }) => !to?.length)) {
    throw new UsageError('the pipeline has nothing to do; add a query under "queries", or give a stream a "to"', {
      file,
    });
  }
  const queryFiles = Object.values(written.queries ?? {}).flatMap((query) => reader.paths(query.file));
  const pipeline: Pipeline = {
    directory: dirname(file),
    readFrom: [file, ...queryFiles, ...modules.filter((source) => typeof source === 'string')],
    store: overrides.store ?? reader.paths(written.store)[0],
    checkpoint:
      overrides.checkpoint ?? checkpointOf(written.checkpoint, 'checkpoint', document.placeOf(['checkpoint'])),
    reset: overrides.reset,
    rejects: overrides.rejects ?? reader.paths(written.rejects)[0],
    functions,
    workers: overrides.workers ?? workersOf(written.workers, 'workers', document.placeOf(['workers'])),
    data: reader.paths(written.data),
    graphs: Object.entries(written.graphs ?? {}).flatMap(([iri, files]) =>
      reader.paths(files).map((path) => [bare(iri), path] as const),
    ),
    reasonWith: overridden(reader.reasoning(written, []), overrides.reasonWith),
    streams,
    queries,
  };
  if (edgeKeyIn(written) === undefined) return withReasoning(pipeline, warn);
  return withReasoning((await import('../edge/settings.ts')).withEdge(pipeline, written, document), warn);
}
