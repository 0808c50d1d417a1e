/**
 * The points of a sampling interval, by number.
 *
 * Whole times and steps are exact. Others count as the decimals that they were written as, to 15 digits, so that
 * (0, 0.3, 0.1) has four points and 0.15 is halfway between two.
 */
import { spend } from '../../functions/meter.ts';
import { type Interval, isTime, MOST_POINTS, type Points, Series, SeriesError, seriesOf } from './series.ts';

const DIGITS = 15;
/** As a share of the furthest time: what counts as no difference, and the least step that is well above that. */
const [ROUNDING, FINEST_STEP] = [1e-14, 1e-13];

/** One entry a point, and undefined for a gap. */
export type Cells = readonly (number | undefined)[];

export class Grid {
  readonly interval: Interval;
  readonly size: number;
  private readonly reach: number;
  private readonly whole: boolean;

  constructor(interval: Interval) {
    const { from, to, step } = interval ?? {};
    if (!isTime(from) || !isTime(to)) throw new SeriesError('"from" and "to" of an interval must be times');
    checkStep(step);
    if (to < from) throw new SeriesError(`the interval ends at ${to}, before its start at ${from}`);
    this.interval = { from, to, step };
    this.reach = Math.max(Math.abs(from), Math.abs(to));
    this.whole = Number.isInteger(from) && Number.isInteger(step) && this.reach <= Number.MAX_SAFE_INTEGER;
    if (!this.whole && step < this.reach * FINEST_STEP)
      throw new SeriesError(`a step of ${step} is too fine for times as large as ${this.reach}; use a longer one`);
    this.size = Math.floor(this.position(to)) + 1;
    if (this.size > MOST_POINTS)
      throw new SeriesError(`the interval has ${this.size} points, and the most is ${MOST_POINTS}; use a longer step`);
  }

  time(index: number): number {
    const { from, to, step } = this.interval;
    const time = from + index * step;
    if (this.whole || index === 0) return time;
    const places = DIGITS - 1 - Math.floor(Math.log10(this.reach));
    return Math.min(to, Number(places >= 0 && places <= 100 ? time.toFixed(places) : time.toPrecision(DIGITS))) + 0;
  }

  /** In steps from the first point. */
  position(time: number): number {
    const { from, step } = this.interval;
    const position = (time - from) / step;
    if (this.whole) return position;
    const half = Math.round(2 * position) / 2;
    return Math.abs(position - half) * step <= this.reach * ROUNDING ? half + 0 : position;
  }

  series(cells: Cells): Series {
    spend(cells.length);
    const [times, values]: number[][] = [[], []];
    cells.forEach((value, index) => {
      if (value === undefined) return;
      times.push(this.time(index));
      values.push(value);
    });
    return new Series(times, values, this.interval);
  }
}

export function checkStep(step: number): void {
  if (!isTime(step) || step <= 0) throw new SeriesError(`the step must be a number above 0, not ${step}`);
}

export function emptyCells(size: number): (number | undefined)[] {
  spend(size);
  return new Array<number | undefined>(size).fill(undefined);
}

/** A series that has been sampled, on its grid. */
export function onGrid(points: Points): { grid: Grid; cells: Cells } {
  const { times, values, interval } = seriesOf(points);
  if (interval === undefined) throw new SeriesError('the series has no sampling interval; sample it first');
  const grid = new Grid(interval);
  const cells = emptyCells(grid.size);
  for (let i = 0; i < times.length; i++) cells[grid.position(times[i])] = values[i];
  return { grid, cells };
}

export function pointsOf(interval: Interval): number[] {
  const grid = new Grid(interval);
  return Array.from({ length: grid.size }, (_, index) => grid.time(index));
}

/** The shortest interval of multiples of the step that has both times in it. */
export function covering(first: number, last: number, step: number): Interval {
  checkStep(step);
  const multiple = (count: number): number =>
    (Number.isInteger(step) ? count * step : Number((count * step).toPrecision(DIGITS))) + 0;
  const [low, high] = [Math.round(first / step), Math.round(last / step)];
  return {
    from: multiple(multiple(low) <= first ? low : low - 1),
    to: multiple(multiple(high) >= last ? high : high + 1),
    step,
  };
}
