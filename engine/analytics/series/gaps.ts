/**
 * Filling the gaps of a sampled series.
 *
 * Invariant: unless the series is empty, every point gets a value, and a given value stays as it is.
 */
import { type Cells, onGrid } from './grid.ts';
import { between } from './mean.ts';
import { coarser, finer } from './sampling.ts';
import { checkChoice, type Points, type Series, seriesOf } from './series.ts';

/** The first is the default. */
export const FILLINGS = ['levels', 'last', 'linear'] as const;
export type Filling = (typeof FILLINGS)[number];

export function fillGaps(points: Points, filling: Filling = 'levels'): Series {
  checkChoice('filling', filling, FILLINGS);
  const series = seriesOf(points);
  if (series.times.length === 0) return series;
  const { grid, cells } = onGrid(series);
  return grid.series(filling === 'levels' ? byLevels(cells) : byNeighbours(cells, filling));
}

/** Downsampling to the nearest point loses no value, so at the latest a level of one point has no gap. */
function byLevels(cells: Cells): Cells {
  if (!cells.includes(undefined)) return cells;
  const filled = finer(byLevels(coarser(cells, 'nearest')), cells.length, 'both');
  return cells.map((own, i) => own ?? filled[i]);
}

/** A gap at either end has one neighbour, and takes its value. */
function byNeighbours(cells: Cells, filling: 'last' | 'linear'): Cells {
  let [previous, next] = [-1, -1];
  return cells.map((own, i) => {
    if (own !== undefined) {
      previous = i;
      return own;
    }
    while (next < cells.length && (next < i || cells[next] === undefined)) next++;
    const [before, after] = [cells[previous], cells[next]];
    if (filling === 'last' || before === undefined || after === undefined) return before ?? after;
    return between(before, after, i - previous, next - i);
  });
}
