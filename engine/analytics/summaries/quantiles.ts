/**
 * Quantiles with a relative error: DDSketch. Bucket i counts the magnitudes in (γ^(i−1), γ^i], for each sign. When there
 * are too many, neighbours are joined in pairs, as in UDDSketch. That squares γ, and so keeps a bound for every quantile.
 *
 * Invariant: `level`, the number of joinings, is the least at which the buckets fit. So no order or grouping shows in it.
 */
import type { Value } from '../../functions/definition.ts';
import { spend } from '../../functions/meter.ts';
import type { Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, isAnything, isCount, listOf, tupleOf } from '../../terms/shape.ts';
import { double, integer, type Term } from '../../terms/term.ts';
import { Counters } from './counters.ts';
import type { Sketch, Total } from './sketch.ts';

const NAME = 'quantiles';
/** This many buckets over the error: they cover a factor of e^80, or 34 orders of magnitude. */
const ROOM = 40;
/** All doubles are within e^±745, so six joinings make room for them all, with both signs. */
const TOP_LEVEL = 6;
const LOG_RANGE = 746;
/** What has no bucket. A value that is no number is counted apart from NaN, since it makes the result an error. */
const [ZERO, BELOW_ALL, ABOVE_ALL, NAN, NO_NUMBER] = [0, 1, 2, 3, 4];
const STATE = tupleOf(isCount, isAnything, isAnything);

export class Quantiles implements Sketch {
  level = 0;
  /** By 2 × the bucket's number, plus 1 for negative values. */
  buckets = new Counters();
  readonly others = new Counters();
  /** The logarithm of γ before any joining. */
  private readonly step: number;

  constructor(
    private readonly error: number,
    private readonly mostBuckets: number = Math.ceil(ROOM / error),
  ) {
    this.step = Math.log((1 + error) / (1 - error));
  }

  get form(): Sketch['form'] {
    return [NAME, this.error];
  }

  blank(): Quantiles {
    return new Quantiles(this.error);
  }

  total(): Total {
    return new QuantileTotal(this.error);
  }

  add({ isNumeric, number }: Term, weight: number): void {
    if (!isNumeric) this.others.add(NO_NUMBER, weight);
    else if (number === 0) this.others.add(ZERO, weight);
    else if (!Number.isFinite(number)) this.others.add(number > 0 ? ABOVE_ALL : number < 0 ? BELOW_ALL : NAN, weight);
    else {
      const key = 2 * Math.ceil(Math.log(Math.abs(number)) / this.step) + (number < 0 ? 1 : 0);
      this.buckets.add(joined(key, this.level), weight);
      while (this.buckets.size > this.mostBuckets) this.raise(this.level + 1);
    }
  }

  merge(other: Quantiles): void {
    spend(other.buckets.size);
    if (other.level > this.level) this.raise(other.level);
    for (const [key, count] of other.buckets) this.buckets.add(joined(key, this.level - other.level), count);
    this.others.addAll(other.others, 1);
    while (this.buckets.size > this.mostBuckets) this.raise(this.level + 1);
  }

  /** Interpolates between two ranks, as `qf:percentile` does. */
  quantile(fraction: number): Value {
    if (this.others.has(NO_NUMBER)) return undefined;
    if (this.others.has(NAN)) return double(Number.NaN);
    const histogram = this.histogram();
    if (histogram.length === 0) return undefined;
    const rough = fraction * (histogram.reduce((sum, [, count]) => sum + count, 0) - 1);
    // 0.07 × 100 is a little over 7, which must not bring in the next value.
    const position = Math.abs(rough - Math.round(rough)) <= 2 * Number.EPSILON * rough ? Math.round(rough) : rough;
    const low = valueAt(histogram, Math.floor(position));
    const high = valueAt(histogram, Math.ceil(position));
    const part = position % 1;
    return double(low === high ? low : low * (1 - part) + high * part);
  }

  errorBound(): Value {
    return double(this.level === 0 ? this.error : Math.tanh((this.step * 2 ** this.level) / 2));
  }

  rows(): Row[] {
    return this.histogram().map(([value, count]) => [double(value), integer(count)]);
  }

  save(): Saved {
    return [this.level, this.buckets.save(), this.others.save()];
  }

  load(saved: Saved): void {
    const [level, buckets, others] = checked(saved, STATE, NAME);
    const reach = 2 * (LOG_RANGE / (this.step * 2 ** level) + 2);
    this.level = level;
    this.buckets.load(buckets, NAME, (key, count) => Math.abs(key) <= reach && count > 0);
    this.others.load(others, NAME, (key, count) => key >= ZERO && key <= NO_NUMBER && count > 0);
    insist(level <= TOP_LEVEL && this.buckets.size <= this.mostBuckets, NAME);
  }

  /** Each value that stands for some, with their number, from the least up. */
  private histogram(): [value: number, count: number][] {
    spend(this.buckets.size);
    const step = this.step * 2 ** this.level;
    // The point whose relative distance from both ends of a bucket is the same.
    const offset = Math.log(2 / (1 + Math.exp(-step)));
    const [positive, negative]: [number, number][][] = [[], []];
    for (const key of this.buckets.indexes()) {
      const middle = Math.exp(((key >> 1) - 1) * step + offset);
      const magnitude = Math.min(Math.max(middle, Number.MIN_VALUE), Number.MAX_VALUE);
      (key & 1 ? negative : positive).push([key & 1 ? -magnitude : magnitude, this.buckets.get(key) as number]);
    }
    const other = (key: number, value: number): [number, number][] =>
      this.others.has(key) ? [[value, this.others.get(key) as number]] : [];
    return other(BELOW_ALL, -Infinity).concat(negative.reverse(), other(ZERO, 0), positive, other(ABOVE_ALL, Infinity));
  }

  private raise(level: number): void {
    const finer = this.buckets;
    this.buckets = new Counters();
    for (const [key, count] of finer) this.buckets.add(joined(key, level - this.level), count);
    this.level = level;
  }
}

function joined(key: number, times: number): number {
  return ((((key >> 1) + (1 << times) - 1) >> times) << 1) | (key & 1);
}

function valueAt(histogram: readonly (readonly [value: number, count: number])[], rank: number): number {
  let at = 0;
  for (let passed = histogram[0][1]; passed <= rank && at < histogram.length - 1; ) passed += histogram[++at][1];
  return histogram[at][0];
}

/** Sums the buckets of each level apart and joins none, so the window is fine again once a wide pane has left. */
class QuantileTotal implements Total {
  private readonly levels = new Map<number, Quantiles>();

  constructor(private readonly error: number) {}

  add(term: Term, weight: number): void {
    this.at(0).add(term, weight);
  }

  merge(other: Quantiles): void {
    this.addAll(other, 1);
  }

  subtract(other: Quantiles): void {
    this.addAll(other, -1);
  }

  sketch(): Sketch {
    const sketch = new Quantiles(this.error);
    for (const sum of this.levels.values()) if (sum.buckets.size + sum.others.size > 0) sketch.merge(sum);
    return sketch;
  }

  save(): Saved {
    return Array.from(this.levels.values(), (sum) => sum.save());
  }

  load(saved: Saved): void {
    for (const state of checked(saved, listOf(STATE), NAME)) this.at(state[0]).load(state as Saved);
  }

  private addAll({ level, buckets, others }: Quantiles, sign: number): void {
    this.at(level).buckets.addAll(buckets, sign);
    this.at(level).others.addAll(others, sign);
  }

  private at(level: number): Quantiles {
    let sum = this.levels.get(level);
    if (sum === undefined) {
      sum = new Quantiles(this.error, Infinity);
      sum.level = level;
      this.levels.set(level, sum);
    }
    return sum;
  }
}
