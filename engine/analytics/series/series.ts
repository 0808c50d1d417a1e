/**
 * A time series, and the sampling interval that it may lie on.
 *
 * Invariants: times rise strictly; values are finite; with an interval, every time is one of its points.
 */
import { UsageError } from '../../errors.ts';
import { spend } from '../../functions/meter.ts';
import { Mean } from './mean.ts';

export type Point = readonly [time: number, value: number];

/** The points from, from + step, … up to `to`. */
export interface Interval {
  readonly from: number;
  readonly to: number;
  readonly step: number;
}

/** A `Series`, or points in any order. */
export type Points = Iterable<Point>;

/** An argument that an operation cannot work on. In a query it is an evaluation error, with a warning. */
export class SeriesError extends UsageError {}

/** The most points of an interval, and the most transitions of one call. */
export const MOST_POINTS = 1_000_000;
/** Far beyond any clock, and small enough that no span of time overflows. */
const FURTHEST_TIME = 1e30;

export class Series implements Iterable<Point> {
  constructor(
    readonly times: readonly number[],
    readonly values: readonly number[],
    readonly interval?: Interval,
  ) {}

  *[Symbol.iterator](): Iterator<Point> {
    for (let i = 0; i < this.times.length; i++) yield [this.times[i], this.values[i]];
  }
}

export function isTime(time: unknown): time is number {
  return typeof time === 'number' && Math.abs(time) <= FURTHEST_TIME;
}

/** Sorts points by time. Values at one time are averaged, lowest first, so their order does not matter. */
export function seriesOf(points: Points): Series {
  if (points instanceof Series) {
    spend(points.times.length);
    return points;
  }
  if (typeof points?.[Symbol.iterator] !== 'function') throw new SeriesError('a series is a list of [time, value]');
  const sorted = Array.from(points, checked).sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  const [times, values]: number[][] = [[], []];
  for (let i = 0; i < sorted.length; ) {
    const [time] = sorted[i];
    const mean = new Mean();
    while (i < sorted.length && sorted[i][0] === time) mean.add(sorted[i++][1]);
    times.push(time + 0);
    values.push(mean.value as number);
  }
  return new Series(times, values);
}

function checked(point: Point, index: number): Point {
  spend(1);
  if (!Array.isArray(point) || point.length !== 2) throw new SeriesError(`point ${index + 1} is not [time, value]`);
  if (!isTime(point[0])) throw new SeriesError(`the time of point ${index + 1} is not a number within ±1e30`);
  if (!Number.isFinite(point[1])) throw new SeriesError(`the value of point ${index + 1} is not a finite number`);
  return point;
}

export function mapValues(points: Points, map: (value: number, time: number) => number): Series {
  const { times, values, interval } = seriesOf(points);
  const mapped = values.map((value, i) => {
    const result = map(value, times[i]);
    if (!Number.isFinite(result)) throw new SeriesError(`${value} is mapped to ${result}, not to a finite number`);
    return result + 0;
  });
  return new Series(times, mapped, interval);
}

/** How many of the rising times are before this one. */
export function countBefore(times: readonly number[], time: number): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (times[middle] < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** For callers that no compiler has checked. */
export function checkChoice(what: string, given: string, choices: readonly string[]): void {
  if (choices.includes(given)) return;
  throw new SeriesError(`the ${what} must be ${choices.map((word) => `"${word}"`).join(' or ')}, not "${given}"`);
}
