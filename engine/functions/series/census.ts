/** Counts a group's readings by their kind of time, to tell whether they make a series. */
import type { Value } from '../definition.ts';
import { type Axis, axisOf } from './axis.ts';

export type SavedCensus = readonly [numbers: number, dateTimes: number, errors: number];

export class ReadingCensus {
  private numbers = 0;
  private dateTimes = 0;
  private errors = 0;

  /** Tells whether the arguments are a time and a finite number. */
  add([time, value]: readonly Value[], weight: number): boolean {
    const axis = value?.isNumeric && Number.isFinite(value.number) ? axisOf(time) : undefined;
    if (axis === 'number') this.numbers += weight;
    else if (axis === 'dateTime') this.dateTimes += weight;
    else this.errors += weight;
    return axis !== undefined;
  }

  addAll([numbers, dateTimes, errors]: SavedCensus, sign: number): void {
    this.numbers += sign * numbers;
    this.dateTimes += sign * dateTimes;
    this.errors += sign * errors;
  }

  /** Undefined with no readings, a bad one, or times of both kinds. */
  get axis(): Axis | undefined {
    if (this.errors > 0 || this.numbers > 0 === this.dateTimes > 0) return undefined;
    return this.numbers > 0 ? 'number' : 'dateTime';
  }

  save(): SavedCensus {
    return [this.numbers, this.dateTimes, this.errors];
  }
}
