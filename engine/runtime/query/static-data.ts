/** The static graphs that a query sees (https://www.w3.org/TR/sparql11-query/#specifyingDataset). */
import type { DatasetClause } from '../../language/algebra.ts';
import { type GraphSource, StaticGraphs } from '../../operators/static-graphs.ts';
import type { Dataset, GraphChoice } from '../../terms/dataset.ts';
import { MemoryDataset } from '../../terms/memory-dataset.ts';
import { iri } from '../../terms/term.ts';
import type { StaticData } from '../options.ts';

export interface QueryGraphs {
  readonly defaultGraph: StaticGraphs | undefined;
  readonly namedGraphs: StaticGraphs | undefined;
  /** What they were chosen from. Models are found there, whatever the clause says. */
  readonly data: StaticData;
  /** The graphs that the clause names and that hold nothing. */
  readonly missing: readonly string[];
  /** The graphs that only a pattern names, and in which it finds nothing. */
  readonly unseen: readonly string[];
}

/**
 * With no FROM, `stored` says how much of the store a query sees: nothing, its graphs as they are, or also their union
 * as the default graph. Even of a hidden store it sees the graphs that it names `inPatterns`.
 */
export function graphsOf(
  clause: DatasetClause,
  data: StaticData,
  stored: 'hidden' | 'apart' | 'united',
  inPatterns: readonly string[] = [],
): QueryGraphs {
  const missing: string[] = [];
  const find = (name: string): GraphSource => {
    const graph = iri(name);
    const dataset = [data.given, data.stored].find((candidate) => candidate !== undefined && holds(candidate, graph));
    if (dataset === undefined) missing.push(name);
    return { dataset: dataset ?? data.stored ?? data.given ?? new MemoryDataset(), graph };
  };
  const whole = (dataset: Dataset | undefined, graph: GraphChoice): GraphSource[] =>
    dataset !== undefined && (dataset.mutable || holds(dataset, graph)) ? [{ dataset, graph }] : [];
  const hasClause = clause.from.length + clause.fromNamed.length > 0;
  const store = hasClause || stored === 'hidden' ? undefined : data.stored;
  const united = [
    ...whole(data.given, 'default'),
    ...[...new Set(clause.from)].map(find),
    ...whole(store, stored === 'united' ? 'all' : 'default'),
  ];
  const named = hasClause
    ? [...new Set(clause.fromNamed)].map(find)
    : [...whole(data.given, 'named'), ...whole(store, 'named')];
  const unseen: string[] = [];
  for (const name of inPatterns) {
    const graph = iri(name);
    if (hasClause ? clause.fromNamed.includes(name) : data.given !== undefined && holds(data.given, graph)) continue;
    if (!hasClause && data.stored !== undefined) named.push({ dataset: data.stored, graph });
    if (hasClause || data.stored === undefined || !holds(data.stored, graph)) unseen.push(name);
  }
  return {
    data,
    unseen,
    defaultGraph: united.length > 0 ? new StaticGraphs(united, true) : undefined,
    namedGraphs: named.length > 0 ? new StaticGraphs(named, false) : undefined,
    missing,
  };
}

function holds(dataset: Dataset, graph: GraphChoice): boolean {
  return dataset.estimate({ subject: undefined, predicate: undefined, object: undefined, graph }) > 0;
}
