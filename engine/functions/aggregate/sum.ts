/**
 * SUM and AVG: https://www.w3.org/TR/sparql11-query/#defn_aggSum
 *
 * Invariant: nothing is rounded until a result is read. Integers and decimals sum to `units / 10^scale`, and floats and
 * doubles to `floating`. `add` runs for each row of the count-and-mean benchmarks, and `merge` for each pane.
 */

import {
  addUnits,
  divideExact,
  type Exact,
  multiplyUnits,
  shiftUnits,
  trim,
  truncateExact,
  type Units,
  whole,
} from '../../terms/exact.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isCount, isUnits, optional, tupleOf } from '../../terms/shape.ts';
import { integer, Kind } from '../../terms/term.ts';
import type { Accumulator, Value } from '../definition.ts';
import { exactNumber, floatingNumber } from '../scalar/arithmetic.ts';
import { Census, SAVED_CENSUS } from './census.ts';
import { FloatingSum, SAVED_FLOATING_SUM } from './floating-sum.ts';

/** A few bytes can name a power of ten that would take hours to compute. */
export const isScale = (value: unknown): value is number => isCount(value) && value <= 2 ** 22;

const STATE = tupleOf(SAVED_CENSUS, isUnits, isScale, optional(SAVED_FLOATING_SUM));

export class Sum extends Census implements Accumulator, Exact {
  units: Units = 0;
  scale = 0;
  private floating: FloatingSum | undefined = undefined;

  constructor(private readonly averages: boolean) {
    super();
  }

  add(args: readonly Value[], weight: number): void {
    const value = args[0];
    if (!this.count(value, weight)) return;
    if (value.kind <= Kind.Decimal) this.addScaled(value.units, value.scale, weight);
    else this.floatingSum().add(value.number, weight);
  }

  merge(other: Sum): void {
    this.addAll(other, 1);
  }

  subtract(other: Sum): void {
    this.addAll(other, -1);
  }

  clear(): void {
    this.clearCensus();
    this.units = 0;
    this.scale = 0;
    this.floating = undefined;
  }

  result(): Value {
    if (this.errors > 0) return undefined;
    if (this.numbers === 0) return integer(0);
    const { kind } = this;
    if (kind > Kind.Decimal)
      return floatingNumber(kind, this.floatingSum().plus(this) / (this.averages ? this.numbers : 1));
    if (this.averages) return exactNumber(Kind.Decimal, divideExact(this, whole(this.numbers)));
    // Decimals that have left may have raised the scale of a sum of integers.
    return kind === Kind.Integer ? integer(truncateExact(this)) : exactNumber(kind, this);
  }

  save(): Saved {
    return [this.saveCensus(), this.units, this.scale, this.floating?.save()];
  }

  load(saved: Saved): void {
    const [census, units, scale, floating] = checked(saved, STATE, 'SUM or AVG');
    this.loadCensus(census);
    this.units = units;
    this.scale = scale;
    if (floating) this.floatingSum().load(floating);
  }

  private addAll(other: Sum, sign: number): void {
    this.countAll(other, sign);
    this.addScaled(other.units, other.scale, sign);
    if (other.floating !== undefined) this.floatingSum().addAll(other.floating, sign);
  }

  private addScaled(units: Units, scale: number, weight: number): void {
    if (scale > this.scale) {
      this.units = shiftUnits(this.units, scale - this.scale);
      this.scale = scale;
    }
    const aligned = shiftUnits(units, this.scale - scale);
    this.units = addUnits(this.units, weight === 1 ? aligned : multiplyUnits(aligned, weight));
    // Otherwise one long decimal would keep the sum on BigInt for ever after it has left.
    if (weight < 0 && typeof this.units === 'bigint') ({ units: this.units, scale: this.scale } = trim(this));
  }

  private floatingSum(): FloatingSum {
    this.floating ??= new FloatingSum();
    return this.floating;
  }
}
