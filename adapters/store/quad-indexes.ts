/**
 * The quads, in three orders, and the choice among them for a pattern.
 *
 * No index starts with the object. Sensor data has few predicates, so trying each costs little, while a second index
 * with scattered values would nearly double the cost of writing.
 * Invariant: the three indexes hold the same quads.
 */
import type { QuadCursor, QuadPattern } from '../../engine/terms/dataset.ts';
import type { Dictionary } from './dictionary.ts';
import type { Environment } from './environment.ts';
import { sortValue } from './inline-value.ts';
import {
  type Access,
  type Bounds,
  DEFAULT_GRAPH,
  GRAPH,
  OBJECT,
  PREDICATE,
  StoredQuadCursor,
  SUBJECT,
  scanWithin,
  VALUE,
} from './quad-cursor.ts';
import { absentIds, leadingIds, scanPrefix } from './scan.ts';
import { CACHED_TUPLES, TupleIndex } from './tuple-index.ts';

const NOTHING: QuadCursor = { next: () => undefined };
/** Reading this many tuples costs less than weighing another index. */
const FEW = 64;
/** So many tuples can be passed over in less time than one look-up that misses the caches takes. */
const SWEPT_A_MATCH = 64;

export class QuadIndexes {
  readonly bySubject: TupleIndex;
  readonly byPredicate: TupleIndex;
  readonly byGraph: TupleIndex;
  /** How many tuples of an index its cache holds. */
  cachedTuples: number = CACHED_TUPLES;
  private knownPredicates: readonly number[] = [];
  private predicatesRevision = -1;

  constructor(
    private readonly environment: Environment,
    private readonly dictionary: Dictionary,
  ) {
    this.bySubject = new TupleIndex(environment, 'spog', [SUBJECT, PREDICATE, VALUE, OBJECT, GRAPH]);
    this.byPredicate = new TupleIndex(environment, 'posg', [PREDICATE, VALUE, OBJECT, SUBJECT, GRAPH]);
    this.byGraph = new TupleIndex(environment, 'gspo', [GRAPH, SUBJECT, PREDICATE, VALUE, OBJECT]);
  }

  match(pattern: QuadPattern): QuadCursor {
    const bounds = this.boundsOf(pattern);
    if (bounds === undefined) return NOTHING;
    const access = this.choose(bounds);
    return new StoredQuadCursor(this.dictionary, pattern, bounds, this.sweepFor(access, bounds) ?? access);
  }

  estimate(pattern: QuadPattern): number {
    const whole = this.boundsOf({ ...pattern, range: undefined });
    if (whole === undefined) return 0;
    if (pattern.graph === 'named' && leadingIds(this.byGraph).next().done) return 0;
    if (!new StoredQuadCursor(this.dictionary, pattern, whole, this.choose(whole)).advance()) return 0;
    const bounds = pattern.range ? (this.boundsOf(pattern) as Bounds) : whole;
    return Math.max(1, sizeOf(this.choose(bounds), bounds));
  }

  /** Those of the ascending ids that no quad holds. */
  unused(ids: readonly number[]): number[] {
    let rest = [this.bySubject, this.byGraph, this.byPredicate].reduce(
      (left, index) => absentIds(index, left),
      [...ids],
    );
    const predicates = this.predicates();
    for (const predicate of predicates) rest = absentIds(this.byPredicate, rest, predicate, 0);
    const values = this.dictionary.terms(rest).map(sortValue);
    return rest.filter(
      (id, i) =>
        values[i] === 0 ||
        !predicates.some((predicate) => scanPrefix(this.byPredicate, predicate, values[i], id).next()),
    );
  }

  /** Undefined if the pattern names a term that is not stored. */
  private boundsOf({ subject, predicate, object, graph, range }: QuadPattern): Bounds | undefined {
    this.environment.enter();
    const { dictionary } = this;
    const min = [-Infinity, -Infinity, -Infinity, -Infinity, -Infinity];
    const max = [Infinity, Infinity, Infinity, Infinity, Infinity];
    if (subject) min[SUBJECT] = max[SUBJECT] = dictionary.findSubject(subject);
    if (predicate) min[PREDICATE] = max[PREDICATE] = dictionary.find(predicate);
    if (object) {
      min[VALUE] = max[VALUE] = sortValue(object);
      min[OBJECT] = max[OBJECT] = dictionary.findObject(object);
    } else if (range && !Number.isNaN(range.min) && !Number.isNaN(range.max)) {
      min[VALUE] = range.min;
      max[VALUE] = range.max;
    }
    if (graph === 'default') min[GRAPH] = max[GRAPH] = DEFAULT_GRAPH;
    else if (graph === 'named') min[GRAPH] = DEFAULT_GRAPH + 1;
    else if (graph !== 'all') {
      min[GRAPH] = max[GRAPH] = dictionary.find(graph);
      if (min[GRAPH] === 0) return undefined;
    }
    return min[SUBJECT] === 0 || min[PREDICATE] === 0 || min[OBJECT] === 0 ? undefined : { min, max };
  }

  /** For several graphs it is an index that ends with the graph, which keeps a triple's quads together. */
  private choose(bounds: Bounds): Access {
    const { min, max } = bounds;
    const oneGraph = min[GRAPH] === max[GRAPH];
    const plain = { index: oneGraph ? this.byGraph : this.bySubject };
    if (min[SUBJECT] === max[SUBJECT]) return plain;
    const onePredicate = min[PREDICATE] === max[PREDICATE];
    if (!onePredicate && min[VALUE] === -Infinity && max[VALUE] === Infinity) return plain;
    const byValue = onePredicate
      ? { index: this.byPredicate }
      : { index: this.byPredicate, predicates: this.predicates() };
    if (!oneGraph) return byValue;
    const inGraph = sizeOf(plain, bounds);
    return inGraph <= FEW || inGraph < sizeOf(byValue, bounds) ? plain : byValue;
  }

  /**
   * The index by predicate gives subjects in no order. In a store too large for the caches, each then costs a block and
   * a page of terms, here and in the look-ups that follow. For a common predicate it is quicker to read all quads.
   */
  private sweepFor(access: Access, bounds: Bounds): Access | undefined {
    const { min, max } = bounds;
    if (access.index !== this.byPredicate || min[VALUE] !== -Infinity || max[VALUE] !== Infinity) return undefined;
    const size = sizeOf(access, bounds);
    if (size * SWEPT_A_MATCH < this.cachedTuples) return undefined;
    const sweep = { index: min[GRAPH] === max[GRAPH] ? this.byGraph : this.bySubject };
    const all = sizeOf(sweep, bounds);
    return all > this.cachedTuples && all < size * SWEPT_A_MATCH ? sweep : undefined;
  }

  private predicates(): readonly number[] {
    if (this.predicatesRevision !== this.byPredicate.revision) {
      this.knownPredicates = [...leadingIds(this.byPredicate)];
      this.predicatesRevision = this.byPredicate.revision;
    }
    return this.knownPredicates;
  }
}

/** About how many tuples an access reads. */
function sizeOf({ index, predicates }: Access, bounds: Bounds): number {
  if (predicates === undefined) return scanWithin(index, bounds).estimate();
  return predicates.reduce((sum, predicate) => sum + scanWithin(index, bounds, predicate).estimate(), 0);
}
