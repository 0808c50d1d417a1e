/** Graphs that are fetched by their IRI, for `FROM`, `FROM NAMED` and `LOAD`. Each is read once, before the query runs. */
import { messageOf, QuadrillError } from '../../engine/errors.ts';
import type { DatasetClause } from '../../engine/language/algebra.ts';
import { isStop, shownUrl } from '../../engine/operators/service.ts';
import type { StaticData } from '../../engine/runtime/options.ts';
import type { Dataset, GraphChoice } from '../../engine/terms/dataset.ts';
import { MemoryDataset } from '../../engine/terms/memory-dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { iri } from '../../engine/terms/term.ts';
import { readVocabulary } from '../rdf/vocabularies.ts';
import type { FetchOptions } from './document.ts';
import { isHttp } from './request.ts';

export interface RemoteOptions extends FetchOptions {
  /** Where a graph may yet be stored under its name: takes the message, and the graph is left out. */
  readonly onFailure?: (message: string) => void;
}

const ANY = { subject: undefined, predicate: undefined, object: undefined };

/** SOSA, SSN and PROV need no request. */
export async function loadRemoteGraph(url: string, limits: FetchOptions = {}): Promise<Quad[]> {
  const vocabulary = await readVocabulary(url);
  if (vocabulary !== undefined) return vocabulary;
  const { fetchDocument } = await import('./document.ts');
  try {
    return await fetchDocument(url, limits);
  } catch (error) {
    if (isStop(error)) throw error;
    throw new QuadrillError(`the graph <${shownUrl(url)}> cannot be fetched: ${messageOf(error)}`);
  }
}

/** Adds to `given` each http(s) graph that a clause names and that is neither given nor stored. */
export async function withRemoteGraphs(
  clauses: readonly DatasetClause[],
  data: StaticData,
  { onFailure, ...limits }: RemoteOptions = {},
): Promise<StaticData> {
  const graphs: Quad[][] = [];
  for (const name of new Set(clauses.flatMap(({ from, fromNamed }) => [...from, ...fromNamed]))) {
    const graph = iri(name);
    if (!isHttp(name) || [data.given, data.stored].some((dataset) => dataset?.estimate({ ...ANY, graph }))) continue;
    try {
      const quads = await loadRemoteGraph(name, limits);
      graphs.push(quads.map(([subject, predicate, object]) => [subject, predicate, object, graph]));
    } catch (error) {
      if (!(error instanceof QuadrillError)) throw error;
      if (onFailure === undefined) throw new QuadrillError(`${error.message}; name a file for it with --graph`);
      onFailure(error.message);
    }
  }
  if (graphs.length === 0) return data;
  return { ...data, given: new MemoryDataset([...quadsOf(data.given), ...graphs.flat()]) };
}

export function* quadsOf(dataset: Dataset | undefined, graph: GraphChoice = 'all'): Generator<Quad> {
  const cursor = dataset?.match({ ...ANY, graph });
  for (let quad = cursor?.next(); quad !== undefined; quad = cursor?.next()) yield quad;
}
