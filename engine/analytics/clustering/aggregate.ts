/**
 * `qf:kMeansCentre` and `qf:kMeansCentres`: the best clusters of a group's numbers.
 *
 * Invariant: the result follows from the multiset of values alone, as that of every aggregate does.
 */

import { SAVED_BAG, TermBag } from '../../functions/aggregate/term-bag.ts';
import type { Accumulator, AggregateFunction, Value } from '../../functions/definition.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isCount, tupleOf } from '../../terms/shape.ts';
import { double, Kind, string } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import { bestCentres } from './best-centres.ts';

/** The work and the memory of a result grow with it. */
const MOST_CLUSTERS = 100;

class Centres implements Accumulator {
  private readonly values = new TermBag();
  /** Arguments that were unbound or not finite numbers. */
  private errors = 0;

  constructor(
    private readonly clusters: number,
    private readonly read: (centres: readonly number[]) => Value,
  ) {}

  add([value]: readonly Value[], weight: number): void {
    // As a double with no sign on zero, so that 1 and 1.0 are one entry.
    if (value?.isNumeric && Number.isFinite(value.number)) this.values.add(double(value.number + 0), weight);
    else this.errors += weight;
  }

  merge(other: Centres): void {
    this.values.addAll(other.values, 1);
    this.errors += other.errors;
  }

  subtract(other: Centres): void {
    this.values.addAll(other.values, -1);
    this.errors -= other.errors;
  }

  result(): Value {
    if (this.errors > 0 || this.values.size === 0) return undefined;
    const tallies = this.values.sorted();
    const values = tallies.map(({ term }) => term.number);
    const counts = tallies.map(({ count }) => count);
    return this.read(bestCentres(values, counts, this.clusters));
  }

  save(): Saved {
    return [this.errors, this.values.save()];
  }

  load(saved: Saved): void {
    const [errors, values] = checked(saved, tupleOf(isCount, SAVED_BAG), 'clusters');
    this.errors = errors;
    this.values.load(values);
  }
}

function wholeUpTo(most: number, constant: Value, what: string): number {
  if (constant?.kind === Kind.Integer && constant.number >= 1 && constant.number <= most) return constant.number;
  throw new Error(`${what} must be a constant whole number from 1 to ${most}`);
}

const CLUSTERS = 'the second argument, the number of clusters,';

export const K_MEANS_CENTRE: AggregateFunction = {
  kind: 'aggregate',
  name: `${QF}kMeansCentre`,
  arity: [3, 3],
  removes: true,
  prepare({ constants }) {
    const clusters = wholeUpTo(MOST_CLUSTERS, constants[1], CLUSTERS);
    const index = wholeUpTo(clusters, constants[2], 'the third argument, which centre to give,') - 1;
    return () => new Centres(clusters, (centres) => (index < centres.length ? double(centres[index]) : undefined));
  },
};

export const K_MEANS_CENTRES: AggregateFunction = {
  kind: 'aggregate',
  name: `${QF}kMeansCentres`,
  arity: [2, 2],
  fewestNumbers: 1,
  removes: true,
  prepare({ constants }) {
    const clusters = wholeUpTo(MOST_CLUSTERS, constants[1], CLUSTERS);
    return () => new Centres(clusters, (centres) => string(centres.join(' ')));
  },
};
