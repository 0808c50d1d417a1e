/** Loads the files and remote graphs that queries see beside their streams. With none, no RDF parser is loaded. */
import type { Engine } from '../../engine/runtime/engine.ts';
import type { StaticData } from '../../engine/runtime/options.ts';
import type { Dataset, WritableDataset } from '../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { iri } from '../../engine/terms/term.ts';
import { withRemoteGraphs } from '../sparql/remote.ts';
import type { StaticFiles } from './description.ts';
import type { StoreDestination } from './store-destination.ts';

export async function loadStatic({
  data,
  graphs,
  contexts,
  directory,
  loaded,
  onWarning,
}: StaticFiles & { readonly onWarning?: (message: string) => void }): Promise<WritableDataset | undefined> {
  if (loaded !== undefined) return loaded.given;
  if (data.length === 0 && graphs.length === 0) return undefined;
  const { readGraph } = await import('../file/graph.ts');
  const files: Quad[][] = [];
  for (const path of data) files.push(await readGraph(path, { contexts, directory, onWarning }));
  for (const [name, path] of graphs) {
    const graph = iri(name);
    const quads = await readGraph(path, { contexts, directory, onWarning });
    files.push(quads.map(([subject, predicate, object]) => [subject, predicate, object, graph]));
  }
  return new MemoryDataset(files.flat());
}

/** Fetches the remote graphs that the engine's queries name. With a store, one that fails is awaited there. */
export async function completeStatic(
  engine: Engine,
  data: StaticData,
  store: StoreDestination | undefined,
  signal: AbortSignal,
  warn: (message: string) => void,
): Promise<StaticData> {
  const clauses = engine.queries.map(({ query }) => query.dataset);
  if (store === undefined) return withRemoteGraphs(clauses, data, { signal });
  const failures: string[] = [];
  const { given, stored } = await withRemoteGraphs(clauses, data, {
    signal,
    onFailure: (message) => failures.push(message),
  });
  for (const message of failures) warn(message);
  return { given, stored: stored ?? (failures.length > 0 ? futureStore(engine, store) : undefined) };
}

/** A new store is created when its first sink opens, which is after the queries are planned. Until then it is empty. */
function futureStore(engine: Engine, store: StoreDestination): Dataset {
  let dataset: Dataset = new MemoryDataset();
  const open = async (): Promise<void> => {
    dataset = (await store.existing()) ?? dataset;
  };
  // A sink for each query, so that one of them opens after the store's.
  for (const query of engine.queries) query.to({ open, write: () => {} });
  return {
    mutable: true,
    match: (pattern) => dataset.match(pattern),
    estimate: (pattern) => dataset.estimate(pattern),
    graphs: () => dataset.graphs(),
    version: (graph) => dataset.version(graph),
  };
}
