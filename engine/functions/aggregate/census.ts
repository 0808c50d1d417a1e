/**
 * What a numeric aggregate has been given, by kind. The type of its result follows from these counts alone, so it goes
 * back to what it was when the last double, or the last error, leaves.
 */
import { insist, isCount, type Shape, tupleOf } from '../../terms/shape.ts';
import { Kind, type Term } from '../../terms/term.ts';
import type { Value } from '../definition.ts';

export type SavedCensus = readonly [numbers: number, errors: number, decimals: number, floats: number, doubles: number];

export const SAVED_CENSUS: Shape<SavedCensus> = tupleOf(isCount, isCount, isCount, isCount, isCount);

export class Census {
  protected numbers = 0;
  /** Arguments that were unbound or not numbers. */
  protected errors = 0;
  private decimals = 0;
  private floats = 0;
  private doubles = 0;

  /** The kind that all the numbers are promoted to. */
  protected get kind(): Kind {
    return this.doubles > 0
      ? Kind.Double
      : this.floats > 0
        ? Kind.Float
        : this.decimals > 0
          ? Kind.Decimal
          : Kind.Integer;
  }

  /** Counts a value, and tells whether it is a number. */
  protected count(value: Value, weight: number): value is Term {
    if (value === undefined || !value.isNumeric) {
      this.errors += weight;
      return false;
    }
    this.numbers += weight;
    if (value.kind === Kind.Decimal) this.decimals += weight;
    else if (value.kind === Kind.Double) this.doubles += weight;
    else if (value.kind === Kind.Float) this.floats += weight;
    return true;
  }

  protected countAll(other: Census, sign: number): void {
    this.numbers += sign * other.numbers;
    this.errors += sign * other.errors;
    this.decimals += sign * other.decimals;
    this.floats += sign * other.floats;
    this.doubles += sign * other.doubles;
  }

  protected clearCensus(): void {
    this.numbers = this.errors = this.decimals = this.floats = this.doubles = 0;
  }

  protected saveCensus(): SavedCensus {
    return [this.numbers, this.errors, this.decimals, this.floats, this.doubles];
  }

  protected loadCensus(saved: SavedCensus): void {
    [this.numbers, this.errors, this.decimals, this.floats, this.doubles] = saved;
    insist(this.decimals + this.floats + this.doubles <= this.numbers, 'a numeric aggregate');
  }
}
