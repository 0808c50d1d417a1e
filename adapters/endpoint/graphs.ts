/** Reads whole graphs of the store, and works out what replacing one, or adding to it, would change. */
import { UsageError } from '../../engine/errors.ts';
import { Bag } from '../../engine/operators/bag.ts';
import { drain } from '../../engine/runtime/update/changes.ts';
import { holdsQuad } from '../../engine/runtime/update/draft-dataset.ts';
import type { Dataset } from '../../engine/terms/dataset.ts';
import type { Quad } from '../../engine/terms/row.ts';
import { iri } from '../../engine/terms/term.ts';
import { HttpError } from '../http/problems.ts';
import { partsOf } from '../output/dataset.ts';
import { encodedPieces } from '../output/pieces.ts';
import { rdfEncoder } from '../output/rdf-types.ts';
import { body } from './answering.ts';
import type { GraphTarget, ReadTask, WriteTask } from './messages.ts';
import { change } from './updating.ts';
import { readUpload } from './upload.ts';
import type { Outputs, Workplace } from './workplace.ts';

const ANY = { subject: undefined, predicate: undefined, object: undefined };

export async function* readGraph({ graph, type, headOnly }: ReadTask, { stored }: Workplace): Outputs {
  if (isAbsent(stored, graph)) throw noGraph();
  const parts = partsOf(graph === 'all' ? everyQuad(stored) : triplesOf(quadsIn(stored, graph)));
  yield* body(type, headOnly ? [] : encodedPieces((emit) => rdfEncoder(type, emit), parts));
}

export async function* writeGraph({ graph, replaces, upload }: WriteTask, { stored, reach }: Workplace): Outputs {
  if (upload === undefined && isAbsent(stored, graph)) throw noGraph();
  const document = upload === undefined ? [] : await readUpload(upload, reach);
  const isOneGraph = document.every((quad) => quad[3] === undefined);
  const target = graph === 'all' && isOneGraph && upload !== undefined ? { iri: upload.base } : graph;
  const name = typeof target === 'string' ? undefined : iri(target.iri);
  const wanted = new Bag();
  for (const [subject, predicate, object, own] of document) {
    if (target !== 'all' && own !== undefined && !own.equals(name)) {
      throw new UsageError(`the body has a graph of its own, <${own.value}>; POST a dataset to /store itself`);
    }
    wanted.add([subject, predicate, object, own ?? name], 1);
  }
  if (wanted.size > 0 && isAbsent(stored, target)) yield { kind: 'created' };
  function* unwanted(): Iterable<Quad> {
    if (!replaces || target === 'all') return;
    for (const quad of quadsIn(stored, target)) if (wanted.count(quad) === 0) yield quad;
  }
  yield* change(
    unwanted(),
    (wanted.rows as Quad[]).filter((quad) => !holdsQuad(stored, quad)),
  );
}

/** The store keeps no empty graph. */
function isAbsent(stored: Dataset, graph: GraphTarget): boolean {
  return typeof graph !== 'string' && stored.estimate({ ...ANY, graph: iri(graph.iri) }) === 0;
}

function noGraph(): HttpError {
  return new HttpError(404, 'the store has no such graph');
}

function quadsIn(stored: Dataset, graph: Exclude<GraphTarget, 'all'>): Iterable<Quad> {
  return drain(stored.match({ ...ANY, graph: graph === 'default' ? graph : iri(graph.iri) }));
}

function* triplesOf(quads: Iterable<Quad>): Iterable<Quad> {
  for (const [subject, predicate, object] of quads) yield [subject, predicate, object, undefined];
}

function* everyQuad(stored: Dataset): Iterable<Quad> {
  yield* quadsIn(stored, 'default');
  for (const graph of stored.graphs()) yield* drain(stored.match({ ...ANY, graph }));
}
