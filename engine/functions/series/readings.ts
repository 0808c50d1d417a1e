/**
 * `qf:series` and `qf:timeWeightedMean`, which keep a group's readings: a later one may fall between any two.
 *
 * Invariant: the result follows from the multiset of readings alone; no count in `byTime` is zero.
 */

import { type Point, seriesOf } from '../../analytics/series/series.ts';
import { INTERPOLATIONS, timeWeightedMean } from '../../analytics/series/summaries.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, isFiniteNumber, isPositive, listOf, tupleOf } from '../../terms/shape.ts';
import { double, type Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { Accumulator, AggregateFunction, Value } from '../definition.ts';
import { spend } from '../meter.ts';
import { type OnFault, ReadingCensus, SAVED_CENSUS } from './census.ts';
import { seriesTerm, type TimedSeries } from './literals.ts';
import { readWord } from './scalars.ts';

const STATE = tupleOf(SAVED_CENSUS, listOf(isFiniteNumber));

class Readings implements Accumulator {
  /** The one value at a time, or else how often each is there. */
  private readonly byTime = new Map<number, number | Map<number, number>>();
  private readonly census: ReadingCensus;

  constructor(
    private readonly read: (timed: TimedSeries) => Value,
    onFault: OnFault,
  ) {
    this.census = new ReadingCensus(onFault);
  }

  add(args: readonly Value[], weight: number): void {
    const [time, value] = args as readonly Term[];
    if (this.census.add(args, weight)) this.count(time.number, value.number + 0, weight);
  }

  merge(other: Readings): void {
    this.addAll(other, 1);
  }

  subtract(other: Readings): void {
    this.addAll(other, -1);
  }

  result(): Value {
    const { axis } = this.census;
    if (axis === undefined) return undefined;
    const points: Point[] = [];
    this.walk((time, value, count) => {
      spend(count);
      for (let i = 0; i < count; i++) points.push([time, value]);
    });
    return this.read({ axis, series: seriesOf(points) });
  }

  save(): Saved {
    const readings: number[] = [];
    this.walk((time, value, count) => readings.push(time, value, count));
    return [this.census.save(), readings];
  }

  load(saved: Saved): void {
    const [census, readings] = checked(saved, STATE, 'a series');
    const counts = readings.filter((_, i) => i % 3 === 2);
    const total = counts.reduce((sum, count) => sum + count, 0);
    insist(readings.length % 3 === 0 && counts.every(isPositive) && total === census[0] + census[1], 'a series');
    this.census.addAll(census, 1);
    for (let i = 0; i < readings.length; i += 3) this.count(readings[i], readings[i + 1], readings[i + 2]);
  }

  private addAll(other: Readings, sign: number): void {
    this.census.addAll(other.census.save(), sign);
    other.walk((time, value, count) => this.count(time, value, sign * count));
  }

  private walk(visit: (time: number, value: number, count: number) => void): void {
    for (const [time, held] of this.byTime) {
      if (typeof held === 'number') visit(time, held, 1);
      else for (const [value, count] of held) visit(time, value, count);
    }
  }

  private count(time: number, value: number, weight: number): void {
    const held = this.byTime.get(time);
    if (held === undefined && weight === 1) this.byTime.set(time, value);
    else if (held === value && weight === -1) this.byTime.delete(time);
    else {
      const counts = typeof held === 'number' ? new Map([[held, 1]]) : (held ?? new Map<number, number>());
      const count = (counts.get(value) ?? 0) + weight;
      if (count === 0) counts.delete(value);
      else counts.set(value, count);
      if (counts.size === 0) this.byTime.delete(time);
      else this.byTime.set(time, counts);
    }
  }
}

export const seriesAggregate = (onFault: OnFault): AggregateFunction => ({
  kind: 'aggregate',
  name: `${QF}series`,
  arity: [2, 2],
  removes: true,
  prepare: () => () => new Readings(({ axis, series }) => seriesTerm(axis, series), onFault),
});

export const meanAggregate = (onFault: OnFault): AggregateFunction => ({
  kind: 'aggregate',
  name: `${QF}timeWeightedMean`,
  arity: [2, 3],
  removes: true,
  prepare(site) {
    const interpolation = readWord(site, 2, INTERPOLATIONS);
    return () => new Readings(({ series }) => double(timeWeightedMean(series, interpolation) as number), onFault);
  },
});
