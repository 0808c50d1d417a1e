/**
 * A dataset that seems to change while the one beneath it does not, so that an update can be worked out from a reader's
 * view and applied later.
 *
 * Invariant: `removed` holds only quads of the base, and `added` none of them.
 */
import type { Dataset, GraphChoice, QuadCursor, QuadPattern, WritableDataset } from '../../terms/dataset.ts';
import { MemoryDataset } from '../../terms/memory-dataset.ts';
import { type Quad, sameRow } from '../../terms/row.ts';
import type { Term } from '../../terms/term.ts';
import { drain } from './changes.ts';

const EVERYTHING: QuadPattern = { subject: undefined, predicate: undefined, object: undefined, graph: 'all' };

export class DraftDataset implements WritableDataset {
  readonly mutable = true;
  private readonly removed = new MemoryDataset([], { mutable: true });
  private readonly added = new MemoryDataset([], { mutable: true });
  private changes = 0;

  constructor(private readonly base: Dataset) {}

  /** What would turn the base into this. */
  difference(): { readonly remove: Iterable<Quad>; readonly add: Iterable<Quad> } {
    return { remove: drain(this.removed.match(EVERYTHING)), add: drain(this.added.match(EVERYTHING)) };
  }

  match(pattern: QuadPattern): QuadCursor {
    if (this.changes === 0) return this.base.match(pattern);
    const quads = this.merged(pattern);
    return { next: () => quads.next().value };
  }

  estimate(pattern: QuadPattern): number {
    const most = this.base.estimate(pattern) + this.added.estimate(pattern);
    const removed = this.removed.estimate(pattern);
    if (removed === 0) return most;
    return this.match({ ...pattern, range: undefined }).next() === undefined ? 0 : Math.max(1, most - removed);
  }

  *graphs(): Iterable<Term> {
    for (const graph of this.base.graphs()) if (this.estimate({ ...EVERYTHING, graph }) > 0) yield graph;
    for (const graph of this.added.graphs()) if (this.base.estimate({ ...EVERYTHING, graph }) === 0) yield graph;
  }

  version(): number {
    return this.changes;
  }

  change(remove: Iterable<Quad>, add: Iterable<Quad>): void {
    const [going, coming] = [[...remove], [...add]];
    const isInBase = (quad: Quad): boolean => holdsQuad(this.base, quad);
    this.changes++;
    this.added.change(
      going,
      coming.filter((quad) => !isInBase(quad)),
    );
    this.removed.change([], going.filter(isInBase));
    this.removed.change(coming, []);
  }

  transaction<T>(work: () => T): T {
    return this.removed.transaction(() => this.added.transaction(work));
  }

  /** An added quad comes beside the base's quads with the same triple, as `match` promises. */
  private *merged(pattern: QuadPattern): Generator<Quad, undefined> {
    const { graph } = pattern;
    const interleaves = (graph === 'all' || graph === 'named') && this.added.estimate(pattern) > 0;
    let last: readonly Term[] = [];
    for (const quad of drain(this.base.match(pattern))) {
      const triple = [quad[0], quad[1], quad[2]];
      if (interleaves && (last.length === 0 || !sameRow(triple, last)))
        yield* drain(this.added.match(patternOf(quad, graph)));
      last = triple;
      if (!holdsQuad(this.removed, quad)) yield quad;
    }
    for (const quad of drain(this.added.match(pattern))) {
      if (!interleaves || this.base.estimate(patternOf(quad, graph)) === 0) yield quad;
    }
  }
}

export function holdsQuad(dataset: Dataset, quad: Quad): boolean {
  return dataset.match(patternOf(quad, quad[3] ?? 'default')).next() !== undefined;
}

function patternOf([subject, predicate, object]: Quad, graph: GraphChoice): QuadPattern {
  return { subject, predicate, object, graph };
}
