/** Series on one axis, with no more points than a screen can show. Thinning keeps every peak and every dip. */
import type { Series } from './points.ts';

export type Aligned = [xs: number[], ...ys: (number | null)[][]];

type Points = Pick<Series, 'xs' | 'ys'>;

export function extentOf(series: readonly Points[]): [least: number, most: number] {
  let [least, most] = [Infinity, -Infinity];
  for (const { xs } of series) {
    for (const x of xs) {
      if (x < least) least = x;
      if (x > most) most = x;
    }
  }
  return [least, most];
}

/** The result has about `places` values of x at most. */
export function aligned(series: readonly Points[], places: number): Aligned {
  const different = new Set<number>();
  for (const { xs } of series) {
    for (const x of xs) if (different.add(x).size > places) return thinned(series, places / 2);
  }
  const axis = [...different].sort((a, b) => a - b);
  const placeOf = new Map(axis.map((x, place) => [x, place]));
  const columns = series.map(({ xs, ys }) => {
    const column = new Array<number | null>(axis.length).fill(null);
    xs.forEach((x, i) => {
      column[placeOf.get(x) as number] = ys[i];
    });
    return column;
  });
  return [axis, ...columns];
}

/** Each bucket gives its least and its greatest value, in their order. Buckets stay put as the chart moves on. */
function thinned(series: readonly Points[], mostBuckets: number): Aligned {
  const [least, most] = extentOf(series);
  const width = 2 ** Math.ceil(Math.log2((most - least) / mostBuckets));
  const first = Math.floor(least / width);
  const count = Math.floor(most / width) - first + 1;
  const axis = Array.from({ length: 2 * count }, (_, place) =>
    Math.min(most, Math.max(least, (first + place / 2 + 0.25) * width)),
  );
  const columns = series.map(({ xs, ys }) => {
    const [lows, highs] = [new Int32Array(count).fill(-1), new Int32Array(count).fill(-1)];
    for (let i = 0; i < xs.length; i++) {
      const bucket = Math.floor(xs[i] / width) - first;
      if (lows[bucket] < 0 || ys[i] < ys[lows[bucket]]) lows[bucket] = i;
      if (highs[bucket] < 0 || ys[i] > ys[highs[bucket]]) highs[bucket] = i;
    }
    const column = new Array<number | null>(2 * count).fill(null);
    lows.forEach((low, bucket) => {
      if (low < 0) return;
      const high = highs[bucket];
      const [earlier, later] = xs[low] <= xs[high] ? [low, high] : [high, low];
      column[2 * bucket] = ys[earlier];
      if (later !== earlier) column[2 * bucket + 1] = ys[later];
    });
    return column;
  });
  return [axis, ...columns];
}
