/**
 * MEDIAN and `qf:percentile`: exact, with linear interpolation between the two values around rank `p × (n − 1)`.
 *
 * The result has the type that AVG would have. It is NaN while the group holds one, and an error for no values.
 */

import { addExact, type Exact, floorExact, multiplyExact, subtractExact, whole } from '../../terms/exact.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, tupleOf } from '../../terms/shape.ts';
import { Kind, nearestDouble } from '../../terms/term.ts';
import type { Accumulator, Value } from '../definition.ts';
import { exactNumber, floatingNumber } from '../scalar/arithmetic.ts';
import { Census, SAVED_CENSUS } from './census.ts';
import { NumberBag } from './number-bag.ts';
import { SAVED_BAG } from './term-bag.ts';

const STATE = tupleOf(SAVED_CENSUS, SAVED_BAG);

export class Percentile extends Census implements Accumulator {
  private readonly values = new NumberBag();

  /** The fraction is from 0 to 1. */
  constructor(private readonly fraction: Exact) {
    super();
  }

  add(args: readonly Value[], weight: number): void {
    const value = args[0];
    if (this.count(value, weight) && !Number.isNaN(value.number)) this.values.add(value, weight);
  }

  merge(other: Percentile): void {
    this.countAll(other, 1);
    this.values.addAll(other.values, 1);
  }

  subtract(other: Percentile): void {
    this.countAll(other, -1);
    this.values.addAll(other.values, -1);
  }

  result(): Value {
    if (this.errors > 0 || this.numbers === 0) return undefined;
    const { kind } = this;
    // The numbers that were counted and not kept are the NaNs.
    if (this.values.size < this.numbers) return floatingNumber(kind, Number.NaN);
    const position = multiplyExact(this.fraction, whole(this.numbers - 1));
    const rank = Number(floorExact(position));
    const part = subtractExact(position, whole(rank));
    const [low, high] = this.values.between(rank, part.units === 0 ? rank : rank + 1);
    if (kind <= Kind.Decimal)
      return exactNumber(Kind.Decimal, addExact(low, multiplyExact(subtractExact(high, low), part)));
    if (low.number === high.number) return floatingNumber(kind, low.number);
    // Weighting each end, rather than their difference, cannot overflow.
    const weight = nearestDouble(part.units, part.scale);
    return floatingNumber(kind, low.number * (1 - weight) + high.number * weight);
  }

  save(): Saved {
    return [this.saveCensus(), this.values.save()];
  }

  load(saved: Saved): void {
    const [census, values] = checked(saved, STATE, 'a percentile');
    this.loadCensus(census);
    this.values.load(values);
    const areNumbers = values.every(([term]) => term.isNumeric && !Number.isNaN(term.number));
    insist(areNumbers && this.values.size <= this.numbers, 'a percentile');
  }
}
