/** Counts a group's readings by their kind of time, to tell whether they make a series. */
import { isCount, type Shape, tupleOf } from '../../terms/shape.ts';
import type { Value } from '../definition.ts';
import { ANY_TIME, type Axis, axisOf } from './axis.ts';

/** Is told what is wrong with an argument that is bound. */
export type OnFault = (fault: string) => void;

export const NO_TIME = `a time must be ${ANY_TIME}; qf:eventTime gives that of an element`;

export type SavedCensus = readonly [numbers: number, dateTimes: number, errors: number];

export const SAVED_CENSUS: Shape<SavedCensus> = tupleOf(isCount, isCount, isCount);

export class ReadingCensus {
  private numbers = 0;
  private dateTimes = 0;
  private errors = 0;

  constructor(private readonly onFault: OnFault) {}

  /** Tells whether the arguments are a time and a finite number. */
  add([time, value]: readonly Value[], weight: number): boolean {
    const axis = value?.isNumeric && Number.isFinite(value.number) ? axisOf(time) : undefined;
    if (axis === 'number') this.numbers += weight;
    else if (axis === 'dateTime') this.dateTimes += weight;
    else this.errors += weight;
    if (weight > 0 && this.numbers > 0 && this.dateTimes > 0)
      this.onFault('some times are numbers, and some are date-times');
    if (axis !== undefined) return true;
    if (time && value) this.onFault(axisOf(time) ? 'a value must be a finite number' : NO_TIME);
    return false;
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
