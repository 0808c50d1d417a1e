/** Reads the rules and ontologies that settings name. Where they name none, no reader is loaded. */

import type { FunctionRegistry } from '../../engine/functions/registry.ts';
import type { Reasoning } from '../../engine/reasoning/reasoning.ts';
import type { ContextOptions } from '../rdf/contexts.ts';
import { asksForReasoning, overridden, type ReasoningSettings } from '../settings/reasoning.ts';
import type { Pipeline, QueryDescription } from './description.ts';
import { companionOf } from './inconsistencies.ts';

interface Reading extends ContextOptions {
  readonly reasonWith?: ReasoningSettings;
}

export async function reasoningOf(
  { reasonWith = {}, contexts, directory }: Reading,
  functions: FunctionRegistry,
  warn: (message: string) => void,
): Promise<Reasoning | undefined> {
  if (!asksForReasoning(reasonWith)) return undefined;
  const { reason, ontology: ontologies = [], rules = [], deriveLimit: limit } = reasonWith;
  const { loadReasoning } = await import('../reasoning/load.ts');
  return loadReasoning({ reason, ontologies, rules, limit }, functions, warn, { contexts, directory });
}

/**
 * Gives the pipeline and each query its `reasoning`, and adds the queries' companions after them all. The same settings
 * are read once, and so warn once.
 */
export async function withReasoning(pipeline: Pipeline, warn: (message: string) => void): Promise<Pipeline> {
  const { directory, functions, streams } = pipeline;
  const contexts = pipeline.contexts ?? streams.flatMap((stream) => stream.contexts ?? []);
  const read = new Map<string, Reasoning | undefined>();
  const load = async (own: ReasoningSettings | undefined, known?: Reasoning): Promise<Reasoning | undefined> => {
    const reasonWith = overridden(pipeline.reasonWith, own);
    const key = JSON.stringify(reasonWith);
    if (!read.has(key))
      read.set(key, known ?? (await reasoningOf({ reasonWith, contexts, directory }, functions, warn)));
    return read.get(key);
  };
  const reasoning = await load(undefined, pipeline.reasoning);
  const queries: QueryDescription[] = [];
  for (const query of pipeline.queries) queries.push({ ...query, reasoning: await load(query.reasonWith) });
  const companions = queries.flatMap((query) => companionOf(query, pipeline) ?? []);
  return { ...pipeline, contexts, reasoning, queries: [...queries, ...companions] };
}
