/**
 * Quadrill as a library. This file is the whole public API, and docs/library.md describes it.
 *
 * Terms cross this border as RDF/JS terms. YAML, RDF parsers and the store are loaded by the calls that need them.
 */

import type * as RDF from '@rdfjs/types';
import { UsageError } from '../engine/errors.ts';
import type { Answer as Part } from '../engine/runtime/sink.ts';
import { libraryAnswer, libraryQuads } from './library/answer.ts';
import { checkArguments, localPath } from './library/arguments.ts';
import {
  functionsOf,
  libraryPipeline,
  oneShotSettings,
  overridesOf,
  rejectsOf,
  warningsOf,
} from './library/options.ts';
import { libraryRun } from './library/run.ts';
import type { ServeOptions, Server } from './library/serve-types.ts';
import type {
  Answer,
  ExplainOptions,
  LiftOptions,
  Path,
  QueryOptions,
  Run,
  RunOptions,
  SparqlOptions,
  StoreOptions,
  UpdateCounts,
  UpdateOptions,
  WhyOptions,
} from './library/types.ts';
import { Job } from './pipeline/job.ts';
import { answerOnce } from './pipeline/one-shot.ts';
import { oneShotQuery, parseRequest, workingFolder } from './pipeline/query-names.ts';
import { requireInputs } from './pipeline/single-query.ts';
import { baseOf, instantOf } from './settings/values.ts';
import type { Proof } from './why/proof-types.ts';

export type { Example, RegressionOptions } from '../engine/analytics/regression/linear-regression.ts';
export { LinearRegression } from '../engine/analytics/regression/linear-regression.ts';
export * as series from '../engine/analytics/series/library.ts';
export { type Place, QuadrillError, UsageError } from '../engine/errors.ts';
export type { PlainValue, UserAggregate, UserKeyed, UserResult, UserScalar } from '../engine/functions/user.ts';
export { defineAggregate, defineKeyed, defineScalar, type FunctionDefinition } from './library/functions.ts';
export type { LogEntry, ServeOptions, Server } from './library/serve-types.ts';
export type {
  Answer,
  Counts,
  Duration,
  ExplainOptions,
  Instant,
  LiftOptions,
  Path,
  QueryOptions,
  ReasoningOptions,
  Reject,
  Report,
  Run,
  RunOptions,
  Solution,
  SparqlOptions,
  StoreOptions,
  StreamOptions,
  UpdateCounts,
  UpdateOptions,
  WhyOptions,
} from './library/types.ts';
export type { Proof, ProofStep } from './why/proof-types.ts';

/** Runs one continuous query. With `store`, its reports are kept there too. */
export function query(text: string, options: QueryOptions): Run {
  return libraryRun(async () => {
    checkArguments('query', text, options);
    const pipeline = await libraryPipeline(text, options);
    requireInputs(pipeline, (name) => `add streams: { "${name}": { from: … } } to the options`);
    return pipeline;
  }, options);
}

/** Runs a pipeline file, and gives the reports of all its queries. It prints only what the file sends to `-`. */
export function run(file: Path, options: RunOptions = {}): Run {
  return libraryRun(async () => {
    checkArguments('run', file, options);
    const { readPipeline } = await import('./pipeline/pipeline-file.ts');
    const pipeline = await readPipeline(localPath(file), overridesOf(options), warningsOf(options));
    if (pipeline.store !== undefined) return pipeline;
    return { ...pipeline, queries: pipeline.queries.map((described) => ({ ...described, to: described.to ?? [] })) };
  }, options);
}

/** Starts the HTTP server, as `quadrill serve` does, and resolves when it listens. */
export async function serve(options: ServeOptions = {}): Promise<Server> {
  return (await import('./library/serve.ts')).libraryServer(options);
}

/** Answers a one-shot query on files and on a store. The whole answer is held in memory. */
export async function sparql(text: string, options: SparqlOptions = {}): Promise<Answer> {
  checkArguments('sparql', text, options);
  const settings = oneShotSettings(options);
  const functions = await functionsOf(options);
  return answerOnce(
    oneShotQuery(parseRequest({ text, file: 'query' }, functions)),
    functions,
    settings,
    async (shape, parts) => {
      const all: Part[] = [];
      for await (const part of parts) all.push(part);
      return libraryAnswer({
        ...shape,
        rows: all.flatMap(({ rows }) => rows),
        triples: all.flatMap(({ triples }) => triples),
      });
    },
  );
}

/** Applies a SPARQL update to a store, all or nothing. */
export async function update(text: string, options: UpdateOptions): Promise<UpdateCounts> {
  checkArguments('update', text, options);
  const settings = { ...oneShotSettings(options), location: workingFolder() };
  if (settings.store === undefined)
    throw new UsageError('update() has nothing to change; add store: "…" to the options');
  const functions = await functionsOf(options);
  const request = parseRequest({ text, file: 'update' }, functions);
  if (request.type === 'query') throw new UsageError('this is a query, not an update; run it with sparql() or query()');
  return (await import('./pipeline/update.ts')).applyUpdate(request, functions, settings);
}

/** Proves a triple on files and on a store, or in a window of `query`. `tree` is the proof as text for people. */
export async function why(triple: string, options: WhyOptions = {}): Promise<Proof & { readonly tree: string }> {
  checkArguments('why', triple, options);
  const { query: text, streams, signal } = options;
  const [at, onWarning] = [instantOf(options.at, 'at'), warningsOf(options)];
  let proof: Proof;
  if (text !== undefined) {
    const pipeline = await libraryPipeline(text, options);
    requireInputs(pipeline, (name) => `add streams: { "${name}": { from: … } } to the options`);
    const inquiry = { triple, at, signal, onWarning, onReject: rejectsOf(options) };
    proof = await (await import('./why/on-streams.ts')).whyOnStreams(pipeline, inquiry);
  } else {
    if (streams !== undefined || at !== undefined) throw new UsageError('"streams" and "at" of why() need a "query"');
    const functions = await functionsOf(options);
    proof = await (await import('./why/on-static.ts')).whyOnStatic(triple, functions, oneShotSettings(options));
  }
  return { ...proof, tree: (await import('./why/tree.ts')).treeOf(proof) };
}

/** The plan of a continuous query, as text for people. It runs nothing. */
export async function explain(text: string, options: ExplainOptions = {}): Promise<string> {
  checkArguments('explain', text, options);
  return new Job(await libraryPipeline(text, options), { onWarning: warningsOf(options) }).explain();
}

/** Runs a mapping on the files that it names. They are read as the loop takes the quads. */
export async function* lift(mapping: Path, options: LiftOptions = {}): AsyncIterable<RDF.Quad> {
  checkArguments('lift', mapping, options);
  const onWarning = warningsOf(options);
  const base = baseOf(options.base, 'base');
  const functions = await functionsOf(options);
  const { liftFiles } = await import('./lift/lift.ts');
  for await (const quads of liftFiles(localPath(mapping), { base, functions, onWarning }))
    yield* await libraryQuads(quads);
}

/** An RDF/JS Store (https://rdf.js.org/stream-spec/#store-interface) whose matches can also be read with `for await`. */
export interface Store extends RDF.Store {
  match(...pattern: Parameters<RDF.Store['match']>): RDF.Stream & AsyncIterable<RDF.Quad>;
  countQuads(...pattern: Parameters<RDF.Store['match']>): number;
  close(): Promise<void>;
}

/** Opens the store in a folder. Unless it is `readOnly`, a missing one is created. */
export async function openStore(directory: Path, options: StoreOptions = {}): Promise<Store> {
  checkArguments('openStore', directory, options);
  const [stores, { RdfJsStore }] = await Promise.all([import('./store/store.ts'), import('./store/rdfjs.ts')]);
  const store = await stores.openStore(localPath(directory), options);
  return Object.assign(new RdfJsStore(store), { close: () => store.close() });
}
