/** Reads all the static data that a pipeline's queries can see, since a task manager reaches no file and no store. */
import { UsageError } from '../../../engine/errors.ts';
import { MODELS_GRAPH } from '../../../engine/functions/models/graph.ts';
import { graphsNamedIn } from '../../../engine/language/named-graphs.ts';
import { shownUrl } from '../../../engine/operators/service.ts';
import type { Dataset } from '../../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../../engine/terms/memory-dataset.ts';
import { iri } from '../../../engine/terms/term.ts';
import type { Pipeline } from '../../pipeline/description.ts';
import { loadStatic } from '../../pipeline/static-data.ts';
import { StoreDestination } from '../../pipeline/store-destination.ts';
import { isVocabulary } from '../../rdf/vocabularies.ts';
import { quadsOf, withRemoteGraphs } from '../../sparql/remote.ts';

/** Sets `loaded`. It warns of each graph that is taken from the store or the web, since the job will not follow it. */
export async function withStaticData(pipeline: Pipeline, warn: (message: string) => void): Promise<Pipeline> {
  const queries = pipeline.queries.map(({ query }) => query);
  const inClauses = queries.flatMap(({ dataset }) => [...dataset.from, ...dataset.fromNamed]);
  const names = [...new Set([...inClauses, ...queries.flatMap(graphsNamedIn), MODELS_GRAPH.value])];
  const contexts = pipeline.streams.flatMap((stream) => stream.contexts ?? []);
  const files = await loadStatic({ ...pipeline, contexts, onWarning: warn });
  const lacking = names.filter((name) => sizeOf(files, name) === 0);
  const stored = await storedGraphs(pipeline, lacking, warn);
  const { given } = await withRemoteGraphs(
    queries.map(({ dataset }) => dataset),
    { given: files, stored },
  );
  for (const name of lacking) {
    const [inStore, onWeb] = [sizeOf(stored, name), sizeOf(given, name)];
    if (inStore + onWeb === 0 && inClauses.includes(name)) {
      const { file } = queries.find(({ dataset }) => [...dataset.from, ...dataset.fromNamed].includes(name)) ?? {};
      const advice = 'a job on Flink would never see it; store it first, or name its file under "graphs"';
      throw new UsageError(`the graph <${shownUrl(name)}> is empty or was not given, and ${advice}`, { file });
    }
    if (inStore > 0 || (onWeb > 0 && !isVocabulary(name))) {
      const what = `the graph <${shownUrl(name)}> is shipped as it is now ${inStore > 0 ? 'in the store' : 'on the web'}`;
      warn(`${what} (triples: ${inStore + onWeb}); the job sees no change to it until it is submitted again`);
    }
  }
  return { ...pipeline, loaded: { given: given as MemoryDataset | undefined, stored } };
}

async function storedGraphs(
  { store: directory }: Pipeline,
  names: readonly string[],
  warn: (message: string) => void,
): Promise<Dataset | undefined> {
  if (directory === undefined) return undefined;
  const destination = new StoreDestination(directory, () => true, warn);
  try {
    const store = await destination.existing();
    const quads = names.flatMap((name) => [...quadsOf(store, iri(name))]);
    return quads.length > 0 ? new MemoryDataset(quads) : undefined;
  } finally {
    await destination.close();
  }
}

function sizeOf(dataset: Dataset | undefined, name: string): number {
  return dataset?.estimate({ subject: undefined, predicate: undefined, object: undefined, graph: iri(name) }) ?? 0;
}
