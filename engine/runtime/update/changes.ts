/**
 * The changes that an update makes to a dataset, taken a batch at a time so that they need not fit in memory.
 *
 * Invariant: only a quad that was there counts as removed, and only one that was not as added.
 */
import { Bag } from '../../operators/bag.ts';
import type { GraphChoice, QuadCursor, WritableDataset } from '../../terms/dataset.ts';
import type { Quad } from '../../terms/row.ts';

export interface UpdateCounts {
  readonly removed: number;
  readonly added: number;
}

const BATCH_QUADS = 65_536;
const ANY = { subject: undefined, predicate: undefined, object: undefined };

export class Changes implements UpdateCounts {
  removed = 0;
  added = 0;

  constructor(private readonly dataset: WritableDataset) {}

  holds(graph: GraphChoice): boolean {
    return this.dataset.estimate({ ...ANY, graph }) > 0;
  }

  content(graph: GraphChoice): Iterable<Quad> {
    return drain(this.dataset.match({ ...ANY, graph }));
  }

  clear(graph: GraphChoice): void {
    this.discard(this.content(graph));
  }

  /** A quad that names no graph is taken out of `otherwise`. */
  remove(quads: Iterable<Quad>, otherwise: 'default' | 'all'): void {
    this.discard(this.present(quads, otherwise));
  }

  add(quads: Iterable<Quad>): void {
    for (const batch of batchesOf(quads)) {
      const absent = batch.filter((quad) => this.find(quad, 'default').next() === undefined);
      this.dataset.change([], absent);
      this.added += absent.length;
    }
  }

  private discard(quads: Iterable<Quad>): void {
    for (const batch of batchesOf(quads)) {
      this.dataset.change(batch, []);
      this.removed += batch.length;
    }
  }

  private *present(quads: Iterable<Quad>, otherwise: GraphChoice): Iterable<Quad> {
    for (const quad of quads) yield* drain(this.find(quad, otherwise));
  }

  private find([subject, predicate, object, graph]: Quad, otherwise: GraphChoice): QuadCursor {
    return this.dataset.match({ subject, predicate, object, graph: graph ?? otherwise });
  }
}

export function* drain(cursor: QuadCursor): Iterable<Quad> {
  for (let quad = cursor.next(); quad !== undefined; quad = cursor.next()) yield quad;
}

/** No batch holds a quad twice. */
function* batchesOf(quads: Iterable<Quad>): Iterable<Quad[]> {
  let batch = new Bag();
  for (const quad of quads) {
    batch.add(quad, 1);
    if (batch.size < BATCH_QUADS) continue;
    yield batch.rows as Quad[];
    batch = new Bag();
  }
  if (batch.size > 0) yield batch.rows as Quad[];
}
