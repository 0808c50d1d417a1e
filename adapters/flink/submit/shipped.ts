/** Opens a payload on a task manager. It loads no YAML parser, no reader of RDF and no compiler. */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { decode } from '../../../engine/analytics/summaries/decode.ts';
import { messageOf, UsageError } from '../../../engine/errors.ts';
import type { FunctionDefinition } from '../../../engine/functions/definition.ts';
import type { FunctionRegistry } from '../../../engine/functions/registry.ts';
import type { Reasoning } from '../../../engine/reasoning/reasoning.ts';
import { MemoryDataset } from '../../../engine/terms/memory-dataset.ts';
import type { Pipeline } from '../../pipeline/description.ts';
import { loadFunctions } from '../../pipeline/functions.ts';
import { parseContinuous } from '../../pipeline/query-names.ts';
import type { JobSettings } from '../dataflow.ts';
import { SHIPMENT, type Shipment, type ShippedReasoning, unpackQuads } from './shipment.ts';

export interface Shipped {
  readonly pipeline: Pipeline;
  readonly options: JobSettings;
}

/** `warn` takes the failures of users' functions. What the files gave cause to warn of was said at submission. */
export async function openShipped(folder: string, warn: (message: string) => void): Promise<Shipped> {
  const directory = resolve(folder);
  const shipment = decode(readFileSync(resolve(directory, SHIPMENT)), Infinity) as unknown as Shipment;
  const { options, pipeline, queries, given, stored } = shipment;
  const definitions: FunctionDefinition[] = [];
  for (const { file, bundle } of shipment.modules)
    definitions.push(...(await exported(resolve(directory, bundle), file)));
  const functions = await loadFunctions(definitions, warn);
  const reasonings = await Promise.all(shipment.reasonings.map((texts) => reasoningIn(texts, functions)));
  return {
    options,
    pipeline: {
      ...pipeline,
      directory,
      functions,
      loaded: {
        given: given && new MemoryDataset(unpackQuads(given)),
        stored: stored && new MemoryDataset(unpackQuads(stored)),
      },
      reasoning: reasonings[pipeline.reasoning ?? -1],
      streams: pipeline.streams.map((stream) => ({
        ...stream,
        tableCopies: stream.tableCopies?.map((copies) => copies.map((copy) => resolve(directory, copy))),
      })),
      queries: queries.map((query) => ({
        ...query,
        query: parseContinuous(query.query, functions),
        reasoning: reasonings[query.reasoning ?? -1],
      })),
    },
  };
}

async function exported(bundle: string, file: string): Promise<FunctionDefinition[]> {
  try {
    const { default: value } = await import(pathToFileURL(bundle).href);
    // A module that was compiled to CommonJS has its default export one step further in.
    return Array.isArray(value) ? value : value.default;
  } catch (cause) {
    const reason = `the functions cannot be loaded away from their files: ${messageOf(cause).split('\n')[0]}`;
    throw new UsageError(
      `${reason}; a module is shipped with what it imports, or names as new URL('./FILE', import.meta.url)`,
      { file },
      { cause },
    );
  }
}

async function reasoningIn(texts: ShippedReasoning, functions: FunctionRegistry): Promise<Reasoning> {
  const { reasoningFrom } = await import('../../reasoning/texts.ts');
  const ontologies = texts.ontologies.map((ontology) => ({ ...ontology, quads: unpackQuads(ontology.quads) }));
  return reasoningFrom({ ...texts, ontologies }, functions, () => {});
}
