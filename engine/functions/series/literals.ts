/**
 * Series and transitions as literals, whose text is JSON. A series is kept beside its term, so that a chain of calls
 * parses nothing.
 *
 * Invariant: a literal means the same whether it was made here or read from its text.
 */
import { Grid } from '../../analytics/series/grid.ts';
import type { AveragedTransition } from '../../analytics/series/open-run.ts';
import { type Point, Series, SeriesError, seriesOf } from '../../analytics/series/series.ts';
import type { Transition } from '../../analytics/series/transitions.ts';
import type { Row } from '../../terms/row.ts';
import { double, Kind, Term } from '../../terms/term.ts';
import { QD } from '../../terms/vocabulary.ts';
import { reserveText, spend, spendOn } from '../meter.ts';
import { type Axis, fitsAxis, isAxis, timeTerm } from './axis.ts';

export const QD_SERIES = `${QD}series`;
export const QD_TRANSITIONS = `${QD}transitions`;
const CHARACTERS_A_NUMBER = 20;

export interface TimedSeries {
  readonly axis: Axis;
  readonly series: Series;
}

const decoded = new WeakMap<Term, TimedSeries | undefined>();

export function seriesTerm(axis: Axis, series: Series): Term {
  const { times, values, interval } = series;
  const bounds = interval && [interval.from, interval.to, interval.step];
  if (bounds?.every((time) => fitsAxis(axis, time)) === false)
    throw new SeriesError('the step of date-times must be a whole number of milliseconds, within the calendar');
  reserveText(2 * times.length * CHARACTERS_A_NUMBER);
  const points = times.map((time, i) => [time, values[i]]);
  const term = new Term(Kind.Other, JSON.stringify({ time: axis, interval: bounds, points }), QD_SERIES);
  decoded.set(term, { axis, series });
  return term;
}

/** Undefined for any other term, and for a text that is not valid. */
function readSeries(term: Term): TimedSeries | undefined {
  if (term.datatype !== QD_SERIES) return undefined;
  if (!decoded.has(term)) decoded.set(term, parseSeries(term));
  return decoded.get(term);
}

export function requireSeries(term: Term): TimedSeries {
  const timed = readSeries(term);
  if (timed === undefined) throw new SeriesError('an argument is not a valid qd:series; make one with qf:series');
  return timed;
}

function parseSeries(term: Term): TimedSeries | undefined {
  const { time: axis, interval, points } = fieldsOf(term);
  if (!isAxis(axis) || !Array.isArray(points)) return undefined;
  try {
    const series = seriesOf(points as Point[]);
    const { times, values } = series;
    if (!times.every((time) => fitsAxis(axis, time))) return undefined;
    if (interval === undefined) return { axis, series };
    if (!Array.isArray(interval) || interval.length !== 3 || !interval.every((time) => fitsAxis(axis, time)))
      return undefined;
    const [from, to, step] = interval;
    const grid = new Grid({ from, to, step });
    const isPoint = (time: number): boolean =>
      time >= from && time <= to && grid.time(Math.floor(grid.position(time))) === time;
    return times.every(isPoint) ? { axis, series: new Series(times, values, grid.interval) } : undefined;
  } catch (thrown) {
    if (thrown instanceof SeriesError) return undefined;
    throw thrown;
  }
}

function fieldsOf({ value }: Term): Record<string, unknown> {
  return spendOn(value.length, () => {
    try {
      return JSON.parse(value) ?? {};
    } catch {
      return {};
    }
  });
}

export function transitionsTerm(axis: Axis, found: readonly (Transition & Partial<AveragedTransition>)[]): Term {
  const transitions = found.map((one) => [one.from, one.to, one.fromValue, one.toValue, ...(one.averages ?? [])]);
  reserveText(transitions.length * (transitions[0]?.length ?? 0) * CHARACTERS_A_NUMBER);
  return new Term(Kind.Other, JSON.stringify({ time: axis, transitions }), QD_TRANSITIONS);
}

/** A time and a value for each point. */
export function seriesRows(term: Term): Row[] | undefined {
  const timed = readSeries(term);
  if (timed === undefined) return undefined;
  const { times, values } = timed.series;
  spend(times.length);
  return times.map((time, i) => [timeTerm(timed.axis, time), double(values[i])]);
}

/** Two times, two values and any averages for each transition. */
export function transitionRows(term: Term): Row[] | undefined {
  const { time: axis, transitions } = fieldsOf(term);
  if (!isAxis(axis) || !Array.isArray(transitions)) return undefined;
  const fits = (cell: unknown, i: number): boolean =>
    i < 2 ? fitsAxis(axis, cell) : Number.isFinite(cell) || (i >= 4 && cell === null);
  if (!transitions.every((row) => Array.isArray(row) && row.length >= 4 && row.every(fits))) return undefined;
  return (transitions as (number | null)[][]).map((row) =>
    row.map((cell, i) => (cell === null ? undefined : i < 2 ? timeTerm(axis, cell) : double(cell))),
  );
}
