/**
 * `qf:first`, `qf:last` and `qf:rate`: the readings at the ends of a group, by time and then by term order.
 *
 * A state that nothing is taken from keeps one reading for each end. A removable one keeps all that it is given, and of
 * a merged state of the first sort that is the one, so a sliding window holds a reading a pane.
 */

import { rateBetween } from '../../analytics/series/summaries.ts';
import { compareTerms } from '../../terms/order.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isFiniteNumber, isPositive, isTerm, listOf, tupleOf } from '../../terms/shape.ts';
import { double, type Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import { TermBag } from '../aggregate/term-bag.ts';
import type { Accumulator, AggregateFunction, Value } from '../definition.ts';
import { axisOf, readStep, type Step } from './axis.ts';
import { NO_TIME, type OnFault, ReadingCensus, SAVED_CENSUS } from './census.ts';

type Reading = readonly [time: number, value: Term, count: number];

const READINGS = listOf(tupleOf(isFiniteNumber, isTerm, isPositive));
const RATE_STATE = tupleOf(SAVED_CENSUS, tupleOf(READINGS, READINGS));

/** Leaves out a solution with no time or no value, so that one of them cannot spoil a landmark window for ever. */
class End implements Accumulator {
  private best: Reading | undefined = undefined;
  private readonly all: { readonly times: TermBag; readonly values: Map<number, TermBag> } | undefined;

  constructor(
    private readonly latest: boolean,
    removable: boolean,
    private readonly onFault: OnFault,
  ) {
    this.all = removable ? { times: new TermBag(), values: new Map() } : undefined;
  }

  add([time, value]: readonly Value[], weight: number): void {
    if (time === undefined || value === undefined) return;
    if (axisOf(time)) this.offer(time.number + 0, value, weight);
    else this.onFault(NO_TIME);
  }

  merge(other: End): void {
    for (const reading of other.held()) this.offer(...reading);
  }

  subtract(other: End): void {
    for (const [time, value, count] of other.held()) this.offer(time, value, -count);
  }

  reading(): Reading | undefined {
    if (this.all === undefined || this.all.times.size === 0) return this.best;
    const endOf = (bag: TermBag): Term => bag.at(this.latest ? bag.size - 1 : 0);
    const time = endOf(this.all.times).number;
    return [time, endOf(this.all.values.get(time) as TermBag), 1];
  }

  result(): Value {
    return this.reading()?.[1];
  }

  save(): Saved {
    return this.held();
  }

  load(saved: Saved): void {
    for (const reading of checked(saved, READINGS, 'qf:first or qf:last')) this.offer(...reading);
  }

  private held(): Reading[] {
    if (this.all === undefined) return this.best === undefined ? [] : [this.best];
    return [...this.all.values].flatMap(([time, bag]) => bag.save().map((tally): Reading => [time, ...tally]));
  }

  private offer(time: number, value: Term, weight: number): void {
    const { all, best } = this;
    if (all === undefined) {
      if (best === undefined || (time - best[0] || compareTerms(value, best[1])) > 0 === this.latest)
        this.best = [time, value, 1];
      return;
    }
    const values = all.values.get(time) ?? new TermBag();
    values.add(value, weight);
    all.times.add(double(time), weight);
    if (values.distinct === 0) all.values.delete(time);
    else all.values.set(time, values);
  }
}

const SECOND = 1000;

class Rate implements Accumulator {
  private readonly ends: readonly End[];
  private readonly census: ReadingCensus;

  constructor(
    private readonly per: Step | undefined,
    removable: boolean,
    onFault: OnFault,
  ) {
    this.ends = [new End(false, removable, onFault), new End(true, removable, onFault)];
    this.census = new ReadingCensus(onFault);
  }

  add(args: readonly Value[], weight: number): void {
    if (this.census.add(args, weight)) for (const end of this.ends) end.add(args, weight);
  }

  merge(other: Rate): void {
    this.census.addAll(other.census.save(), 1);
    for (const [i, end] of other.ends.entries()) this.ends[i].merge(end);
  }

  subtract(other: Rate): void {
    this.census.addAll(other.census.save(), -1);
    for (const [i, end] of other.ends.entries()) this.ends[i].subtract(end);
  }

  result(): Value {
    const { axis } = this.census;
    const [first, last] = this.ends.map((end) => end.reading());
    if (axis === undefined || axis !== (this.per?.axis ?? axis) || first === undefined || last === undefined)
      return undefined;
    const per = this.per?.length ?? (axis === 'dateTime' ? SECOND : 1);
    const rate = rateBetween([first[0], first[1].number], [last[0], last[1].number], per);
    return rate === undefined ? undefined : double(rate);
  }

  save(): Saved {
    return [this.census.save(), this.ends.map((end) => end.save())];
  }

  load(saved: Saved): void {
    const [census, ends] = checked(saved, RATE_STATE, 'qf:rate');
    this.census.addAll(census, 1);
    for (const [i, end] of ends.entries()) this.ends[i].load(end);
  }
}

export const endAggregate =
  (end: 'first' | 'last') =>
  (onFault: OnFault): AggregateFunction => ({
    kind: 'aggregate',
    name: QF + end,
    arity: [2, 2],
    removes: true,
    prepare: () => (removable) => new End(end === 'last', removable, onFault),
  });

export const rateAggregate = (onFault: OnFault): AggregateFunction => ({
  kind: 'aggregate',
  name: `${QF}rate`,
  arity: [2, 3],
  removes: true,
  prepare({ constants }) {
    if (constants.length === 3 && constants[2] === undefined) throw new Error('argument 3 must be a constant');
    const per = constants[2] && readStep(constants[2]);
    return (removable) => new Rate(per, removable, onFault);
  },
});
