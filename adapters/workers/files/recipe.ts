/** A stream's queries as plain data, with their mapping, functions, rules and static data, for a thread to plan them again. */
import { resolve } from 'node:path';
import type { FunctionRegistry } from '../../../engine/functions/registry.ts';
import type { DataFault } from '../../../engine/mapping/rml-term-maps.ts';
import type { EngineOptions, QueryOptions, StreamOptions } from '../../../engine/runtime/options.ts';
import type { SourceDescription } from '../../../engine/runtime/source.ts';
import type { StreamDivision } from '../../../engine/runtime/split/stream-division.ts';
import type { Dataset, GraphChoice } from '../../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../../engine/terms/row.ts';
import { iri } from '../../../engine/terms/term.ts';
import type { Pipeline, StreamDescription } from '../../pipeline/description.ts';
import { loadFunctions, modulesOf } from '../../pipeline/functions.ts';
import { overridden, type ReasoningSettings } from '../../settings/reasoning.ts';
import { type Cell, CellReader, writeTerm } from '../cells.ts';

interface CopiedData {
  readonly cells: readonly Cell[];
  readonly mutable: boolean;
}

export interface Recipe extends Pick<Pipeline, 'contexts' | 'directory'> {
  readonly stream: Pick<StreamDescription, 'name' | 'mapping' | 'mappingText'>;
  readonly description: SourceDescription;
  readonly modules: readonly string[];
  readonly queries: readonly {
    readonly options: QueryOptions;
    readonly signature: string;
    readonly reasonWith: ReasoningSettings | undefined;
  }[];
  readonly given: CopiedData | undefined;
  readonly stored: CopiedData | undefined;
}

/** Each thread holds a copy. */
const MOST_QUADS = 1_000_000;

/** The recipe, or why there is none. */
export function recipeOf(
  pipeline: Pipeline,
  { name, mapping, mappingText }: StreamDescription,
  { description, queries, data, graphs }: StreamDivision,
): Recipe | string {
  const given = data.given && copy(data.given, ['all']);
  const stored = data.stored && copy(data.stored, [...new Set(graphs)].map(iri));
  if (given === null || stored === null) return `each worker would need a copy of over ${MOST_QUADS} static quads`;
  const { contexts, directory, functions } = pipeline;
  return {
    stream: { name, mapping, mappingText },
    description,
    contexts,
    directory,
    modules: modulesOf(functions).map((path) => resolve(path)),
    queries: queries.map(({ options, signature }) => {
      const { name, text, file, origin, keyExpiry, findsInconsistencies, site, reasoning } = options;
      const own = pipeline.queries.find((query) => query.reasoning === reasoning)?.reasonWith;
      return {
        options: { name, text, file, origin, keyExpiry, findsInconsistencies, site },
        signature,
        reasonWith: reasoning && overridden(pipeline.reasonWith, own),
      };
    }),
    given,
    stored,
  };
}

/** A recipe's parts, as an engine takes them. */
export interface Rebuilt {
  readonly stream: Omit<StreamOptions, 'source'>;
  readonly queries: StreamDivision['queries'];
  readonly options: EngineOptions & { readonly functions: FunctionRegistry };
}

/** The warnings of loading are left out, since the main thread has given them. */
export async function rebuild(recipe: Recipe, onFault: (fault: DataFault) => void): Promise<Rebuilt> {
  const { stream, contexts, directory } = recipe;
  const functions = await loadFunctions(recipe.modules, () => {});
  const mapping =
    stream.mapping === undefined
      ? undefined
      : await (await import('../../lift/load.ts')).loadMapping(stream.mapping, {
          functions,
          onFault,
          text: stream.mappingText,
        });
  const queries: StreamDivision['queries'][number][] = [];
  for (const { options, signature, reasonWith } of recipe.queries) {
    const reasoning =
      reasonWith &&
      (await (
        await import('../../pipeline/reasoning.ts')
      ).reasoningOf({ reasonWith, contexts, directory }, functions, () => {}));
    queries.push({ options: { ...options, reasoning }, signature });
  }
  const data = { given: recipe.given && datasetOf(recipe.given), stored: recipe.stored && datasetOf(recipe.stored) };
  // SERVICE stands above the partial stage, so this is never called.
  const service = (): never => {
    throw new Error('a partial stage calls no service');
  };
  return { stream: { name: stream.name, mapping }, queries, options: { functions, data, service } };
}

function copy(dataset: Dataset, graphs: readonly GraphChoice[]): CopiedData | null {
  const cells: Cell[] = [];
  let count = 0;
  for (const graph of graphs) {
    const quads = dataset.match({ subject: undefined, predicate: undefined, object: undefined, graph });
    for (let quad = quads.next(); quad !== undefined; quad = quads.next()) {
      if (++count > MOST_QUADS) return null;
      for (let i = 0; i < 4; i++) writeTerm(cells, quad[i]);
    }
  }
  return { cells, mutable: dataset.mutable };
}

function datasetOf({ cells, mutable }: CopiedData): Dataset {
  const quads: Quad[] = [];
  for (const reader = new CellReader(cells); reader.hasMore; )
    quads.push([reader.term(), reader.term(), reader.term(), reader.term()] as Quad);
  return new MemoryDataset(quads, { mutable });
}
