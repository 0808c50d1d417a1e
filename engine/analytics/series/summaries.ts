/** One value for a whole series. Each is undefined where the series has too few points. */
import { checkStep } from './grid.ts';
import { between, Mean } from './mean.ts';
import { checkChoice, type Point, type Points, seriesOf } from './series.ts';

/** What a value does until the next point. The first is the default. */
export const INTERPOLATIONS = ['last', 'linear'] as const;
export type Interpolation = (typeof INTERPOLATIONS)[number];

export function first(points: Points): Point | undefined {
  const { times, values } = seriesOf(points);
  return times.length === 0 ? undefined : [times[0], values[0]];
}

export function last(points: Points): Point | undefined {
  const { times, values } = seriesOf(points);
  return times.length === 0 ? undefined : [times[times.length - 1], values[values.length - 1]];
}

/** The change from the first point to the last, for each `per` of time. */
export function rate(points: Points, per = 1): number | undefined {
  checkStep(per);
  const series = seriesOf(points);
  const [start, end] = [first(series), last(series)];
  return start && end && rateBetween(start, end, per);
}

export function rateBetween([from, fromValue]: Point, [to, toValue]: Point, per: number): number | undefined {
  return from === to ? undefined : (toValue - fromValue) / ((to - from) / per);
}

/** Over the span from the first point to the last. One point gives its value. */
export function timeWeightedMean(points: Points, interpolation: Interpolation = 'last'): number | undefined {
  checkChoice('interpolation', interpolation, INTERPOLATIONS);
  const { times, values } = seriesOf(points);
  const mean = new Mean();
  for (let i = 1; i < times.length; i++) {
    mean.add(interpolation === 'last' ? values[i - 1] : between(values[i - 1], values[i]), times[i] - times[i - 1]);
  }
  return mean.value ?? values[0];
}
