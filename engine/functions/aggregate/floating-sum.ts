/**
 * The exact sum of doubles, rounded once when it is read. So it depends on no order, and what is taken out again
 * leaves no trace. This is Shewchuk's expansion sum: https://people.eecs.berkeley.edu/~jrs/papers/robustr.pdf
 *
 * Invariant: the finite values sum to exactly `huge` plus the `partials`, which are not zero, grow in magnitude and
 * share no bit position.
 */

import { addExact, type Exact, whole } from '../../terms/exact.ts';
import { isBig, isCount, listOf, type Shape, tupleOf } from '../../terms/shape.ts';
import { narrow, nearestDouble } from '../../terms/term.ts';

/** Values below this cannot overflow a partial, however many are added. Those above are whole numbers. */
const HUGE = 2 ** 900;

export type SavedFloatingSum = readonly [
  partials: readonly number[],
  huge: bigint,
  nans: number,
  above: number,
  below: number,
];

/** Far above any sum of values below `HUGE`, and far below where adding could overflow. */
const isPartial = (value: unknown): value is number => typeof value === 'number' && Math.abs(value) < HUGE * 2 ** 64;

export const SAVED_FLOATING_SUM: Shape<SavedFloatingSum> = tupleOf(listOf(isPartial), isBig, isCount, isCount, isCount);

export class FloatingSum {
  private partials: number[] = [];
  private huge = 0n;
  private nans = 0;
  private positiveInfinities = 0;
  private negativeInfinities = 0;

  add(value: number, weight: number): void {
    if (Math.abs(value) < HUGE) {
      // A product could round, but doubling cannot.
      let multiple = weight < 0 ? -value : value;
      for (let rest = Math.abs(weight); rest > 0; rest = Math.floor(rest / 2), multiple *= 2) {
        if (rest % 2 === 1) this.grow(multiple);
      }
    } else if (value === Infinity) this.positiveInfinities += weight;
    else if (value === -Infinity) this.negativeInfinities += weight;
    else if (Number.isNaN(value)) this.nans += weight;
    else this.huge += BigInt(value) * BigInt(weight);
  }

  addAll(other: FloatingSum, sign: number): void {
    for (const partial of other.partials) this.grow(sign * partial);
    if (other.huge !== 0n) this.huge += BigInt(sign) * other.huge;
    this.nans += sign * other.nans;
    this.positiveInfinities += sign * other.positiveInfinities;
    this.negativeInfinities += sign * other.negativeInfinities;
  }

  /** The double nearest to this sum plus a decimal. */
  plus(decimal: Exact): number {
    if (this.nans > 0 || (this.positiveInfinities > 0 && this.negativeInfinities > 0)) return Number.NaN;
    if (this.positiveInfinities > 0) return Infinity;
    if (this.negativeInfinities > 0) return -Infinity;
    if (decimal.units === 0 && this.huge === 0n) return this.rounded();
    const { units, scale } = this.exactlyPlus(decimal);
    return nearestDouble(units, scale);
  }

  get isFinite(): boolean {
    return this.nans + this.positiveInfinities + this.negativeInfinities === 0;
  }

  /** Of the finite values alone. */
  exactlyPlus(decimal: Exact): Exact {
    return this.partials.map(exactOfDouble).reduce(addExact, addExact(decimal, whole(narrow(this.huge))));
  }

  save(): SavedFloatingSum {
    return [[...this.partials], this.huge, this.nans, this.positiveInfinities, this.negativeInfinities];
  }

  load([partials, ...rest]: SavedFloatingSum): void {
    this.partials = [];
    for (const partial of partials) this.grow(partial);
    [this.huge, this.nans, this.positiveInfinities, this.negativeInfinities] = rest;
  }

  private grow(value: number): void {
    const { partials } = this;
    let carry = value;
    let kept = 0;
    for (let i = 0; i < partials.length; i++) {
      const sum = carry + partials[i];
      const lost = roundingError(carry, partials[i], sum);
      if (lost !== 0) partials[kept++] = lost;
      carry = sum;
    }
    if (carry !== 0) partials[kept++] = carry;
    while (partials.length > kept) partials.pop();
  }

  private rounded(): number {
    const { partials } = this;
    let sum = 0;
    for (let i = partials.length - 1; i >= 0; i--) {
      const before = sum;
      sum += partials[i];
      const lost = roundingError(before, partials[i], sum);
      if (lost === 0) continue;
      // The smaller partials matter only if exactly half a unit was lost, and they tip it the same way.
      const tipped = sum + 2 * lost;
      return i > 0 && lost < 0 === partials[i - 1] < 0 && tipped - sum === 2 * lost ? tipped : sum;
    }
    return sum;
  }
}

/** What rounding took from `sum = a + b`, exactly. */
function roundingError(a: number, b: number, sum: number): number {
  const partOfB = sum - a;
  return a - (sum - partOfB) + (b - partOfB);
}

/** Every finite double is a decimal: `m / 2^n = m × 5^n / 10^n`. */
export function exactOfDouble(value: number): Exact {
  let mantissa = value;
  let scale = 0;
  for (; !Number.isInteger(mantissa); scale++) mantissa *= 2;
  return { units: narrow(BigInt(mantissa) * 5n ** BigInt(scale)), scale };
}
