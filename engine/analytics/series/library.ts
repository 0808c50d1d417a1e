/** The `series` namespace of the package, which docs/time-series.md describes. */
export { type Filling, fillGaps } from './gaps.ts';
export { pointsOf } from './grid.ts';
export { downsample, isSampled, type SampleSide, sample, type UpsampleSide, upsample } from './sampling.ts';
export { type Interval, mapValues, type Point, type Points, type Series, seriesOf as of } from './series.ts';
export { first, type Interpolation, last, rate, timeWeightedMean } from './summaries.ts';
export { type Pairing, runs, type Transition, transitionAverage, transitions } from './transitions.ts';
