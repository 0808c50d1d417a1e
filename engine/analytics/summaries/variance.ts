/**
 * Variance and standard deviation, from n, Σx and Σx². The usual objection to that formula is cancellation, and here
 * nothing is rounded until a result is read. So, like SUM, it depends on no order or grouping.
 */
import { Census, SAVED_CENSUS } from '../../functions/aggregate/census.ts';
import { exactOfDouble, FloatingSum, SAVED_FLOATING_SUM } from '../../functions/aggregate/floating-sum.ts';
import { isScale } from '../../functions/aggregate/sum.ts';
import type { Accumulator, Value } from '../../functions/definition.ts';
import { exactNumber, floatingNumber } from '../../functions/scalar/arithmetic.ts';
import { addExact, divideExact, type Exact, multiplyExact, subtractExact, trim, whole } from '../../terms/exact.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isUnits, optional, tupleOf } from '../../terms/shape.ts';
import { Kind } from '../../terms/term.ts';

/** Between these, a square and what rounding takes from it are both ordinary doubles. */
const [LEAST, GREATEST] = [2 ** -400, 2 ** 400];
/** Dekker's constant, which splits a double into halves whose products are exact. */
const SPLITTER = 2 ** 27 + 1;
const QUOTIENT_DIGITS = 40;
const SAVED_SUM = tupleOf(isUnits, isScale, optional(SAVED_FLOATING_SUM));
const STATE = tupleOf(SAVED_CENSUS, SAVED_SUM, SAVED_SUM);

class ExactSum {
  private decimal: Exact = whole(0);
  private floating: FloatingSum | undefined = undefined;

  addDecimal(value: Exact, weight: number): void {
    this.decimal = addExact(this.decimal, weight === 1 ? value : multiplyExact(value, whole(weight)));
    // Otherwise one long decimal would keep the sum long for ever after it has left.
    if (weight < 0 && typeof this.decimal.units === 'bigint') this.decimal = trim(this.decimal);
  }

  addDouble(value: number, weight: number): void {
    this.doubles().add(value, weight);
  }

  addAll(other: ExactSum, sign: number): void {
    this.addDecimal(other.decimal, sign);
    if (other.floating !== undefined) this.doubles().addAll(other.floating, sign);
  }

  /** Undefined while it holds NaN or an infinity. */
  value(): Exact | undefined {
    return this.floating?.isFinite === false ? undefined : (this.floating?.exactlyPlus(this.decimal) ?? this.decimal);
  }

  save(): Saved {
    return [this.decimal.units, this.decimal.scale, this.floating?.save()];
  }

  load(saved: unknown): void {
    const [units, scale, floating] = checked(saved, SAVED_SUM, 'a variance');
    this.decimal = { units, scale };
    if (floating !== undefined) this.doubles().load(floating);
  }

  private doubles(): FloatingSum {
    this.floating ??= new FloatingSum();
    return this.floating;
  }
}

export class Variance extends Census implements Accumulator {
  private readonly sum = new ExactSum();
  private readonly squares = new ExactSum();

  constructor(
    private readonly isRoot: boolean,
    private readonly ofPopulation: boolean,
  ) {
    super();
  }

  add(args: readonly Value[], weight: number): void {
    const value = args[0];
    if (!this.count(value, weight)) return;
    if (value.kind > Kind.Decimal) this.addDouble(value.number, weight);
    else {
      this.sum.addDecimal(value, weight);
      this.squares.addDecimal(multiplyExact(value, value), weight);
    }
  }

  merge(other: Variance): void {
    this.addAll(other, 1);
  }

  subtract(other: Variance): void {
    this.addAll(other, -1);
  }

  result(): Value {
    const { numbers, kind } = this;
    const freedom = this.ofPopulation ? numbers : numbers - 1;
    if (this.errors > 0 || freedom < 1) return undefined;
    const [sum, squares] = [this.sum.value(), this.squares.value()];
    if (sum === undefined || squares === undefined) return floatingNumber(kind, Number.NaN);
    const dividend = subtractExact(multiplyExact(squares, whole(numbers)), multiplyExact(sum, sum));
    const divisor = multiplyExact(whole(numbers), whole(freedom));
    if (kind <= Kind.Decimal && !this.isRoot) return exactNumber(Kind.Decimal, divideExact(dividend, divisor));
    // Trimmed, so that the digits follow from the value alone.
    const { units, scale } = trim(dividend);
    const digits = String((BigInt(units) * 10n ** BigInt(2 * QUOTIENT_DIGITS)) / BigInt(divisor.units));
    const exponent = -scale - 2 * QUOTIENT_DIGITS;
    return floatingNumber(kind, this.isRoot ? rootOf(digits, exponent) : Number(`${digits}e${exponent}`));
  }

  save(): Saved {
    return [this.saveCensus(), this.sum.save(), this.squares.save()];
  }

  load(saved: Saved): void {
    const [census, sum, squares] = checked(saved, STATE, 'a variance');
    this.loadCensus(census);
    this.sum.load(sum);
    this.squares.load(squares);
  }

  private addAll(other: Variance, sign: number): void {
    this.countAll(other, sign);
    this.sum.addAll(other.sum, sign);
    this.squares.addAll(other.squares, sign);
  }

  private addDouble(value: number, weight: number): void {
    this.sum.addDouble(value, weight);
    if (value === 0 || !Number.isFinite(value)) return;
    if (Math.abs(value) < LEAST || Math.abs(value) > GREATEST) {
      const exact = exactOfDouble(value);
      this.squares.addDecimal(multiplyExact(exact, exact), weight);
      return;
    }
    const high = SPLITTER * value - (SPLITTER * value - value);
    const low = value - high;
    const square = value * value;
    this.squares.addDouble(square, weight);
    this.squares.addDouble(high * high - square + 2 * high * low + low * low, weight);
  }
}

/** √(digits × 10^exponent), also where the square itself is beyond a double. */
function rootOf(digits: string, exponent: number): number {
  const magnitude = digits.length + exponent;
  const half = Math.abs(magnitude) < 300 ? 0 : Math.trunc(magnitude / 2);
  const root = Math.sqrt(Number(`${digits}e${exponent - 2 * half}`));
  return half === 0 ? root : Number(`${root}e${half}`);
}
