/** Moving values to the points of an interval, and between an interval and those of twice and half its step. */
import { type Cells, covering, emptyCells, Grid, onGrid } from './grid.ts';
import { between, Mean } from './mean.ts';
import { checkChoice, type Interval, type Points, type Series, seriesOf } from './series.ts';

/** The first of each is the default. */
export const SAMPLE_SIDES = ['nearest', 'left', 'right'] as const;
export const UPSAMPLE_SIDES = ['both', 'left', 'right'] as const;
export type SampleSide = (typeof SAMPLE_SIDES)[number];
export type UpsampleSide = (typeof UPSAMPLE_SIDES)[number];

/**
 * Values outside the interval are left out. A step alone stands for the multiples of it that cover the series, and
 * leaves an empty series as it is.
 */
export function sample(points: Points, interval: Interval | number, side: SampleSide = 'nearest'): Series {
  checkChoice('side', side, SAMPLE_SIDES);
  const series = seriesOf(points);
  const { times, values } = series;
  const byStep = typeof interval === 'number';
  const grid = new Grid(byStep ? covering(times[0] ?? 0, times.at(-1) ?? 0, interval) : interval);
  if (byStep && times.length === 0) return series;
  const { from, to } = grid.interval;
  const positions = times.map((time) => (time < from || time > to ? undefined : grid.position(time)));
  return grid.series(gather(values, (i) => positions[i], grid.size, side));
}

/** Samples on the interval with twice the step. */
export function downsample(points: Points, side: SampleSide = 'nearest'): Series {
  checkChoice('side', side, SAMPLE_SIDES);
  const { grid, cells } = onGrid(points);
  return new Grid({ ...grid.interval, step: grid.interval.step * 2 }).series(coarser(cells, side));
}

/** Halves the step, and copies each value to the new point beside it. */
export function upsample(points: Points, side: UpsampleSide = 'both'): Series {
  checkChoice('side', side, UPSAMPLE_SIDES);
  const { grid, cells } = onGrid(points);
  const fine = new Grid({ ...grid.interval, step: grid.interval.step / 2 });
  return fine.series(finer(cells, fine.size, side));
}

/** Whether it has an interval, and a value at every point of that. */
export function isSampled(points: Points): boolean {
  const { times, interval } = seriesOf(points);
  return interval !== undefined && times.length === new Grid(interval).size;
}

export function coarser(cells: Cells, side: SampleSide): Cells {
  return gather(cells, (i) => i / 2, Math.ceil(cells.length / 2), side);
}

export function finer(cells: Cells, size: number, side: UpsampleSide): Cells {
  return emptyCells(size).map((_, i) => {
    if (i % 2 === 0) return cells[i / 2];
    const before = side === 'left' ? undefined : cells[(i - 1) / 2];
    const after = side === 'right' ? undefined : cells[(i + 1) / 2];
    return before === undefined || after === undefined ? (before ?? after) : between(before, after);
  });
}

/** A value beyond the last point has that as its nearest, and no point on its right. */
function gather(values: Cells, positionOf: (i: number) => number | undefined, size: number, side: SampleSide): Cells {
  // Positions rise, so only the last two points can gain more: an even one and an odd one.
  const means = [new Mean(), new Mean()];
  const cells = emptyCells(size);
  values.forEach((value, i) => {
    const position = positionOf(i);
    if (value === undefined || position === undefined) return;
    let [low, high] = [Math.floor(position), Math.ceil(position)];
    if (side === 'right') low = high;
    else if (side === 'left' || high === size || position - low < 0.5) high = low;
    else if (position - low > 0.5) low = high;
    for (let index = low; index <= high && index < size; index++) {
      if (cells[index] === undefined) means[index % 2] = new Mean();
      means[index % 2].add(value);
      cells[index] = means[index % 2].value;
    }
  });
  return cells;
}
