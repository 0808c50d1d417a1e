/** Runs of equal values, the transitions between them, and the mean of another series over a transition. */
import { spend } from '../../functions/meter.ts';
import { Mean } from './mean.ts';
import { checkChoice, countBefore, isTime, MOST_POINTS, type Points, Series, SeriesError, seriesOf } from './series.ts';

/** From the first point of one run to the first point of a later one. */
export interface Transition {
  readonly from: number;
  readonly to: number;
  readonly fromValue: number;
  readonly toValue: number;
}

/** The first is the default. */
export const PAIRINGS = ['successive', 'all'] as const;
export type Pairing = (typeof PAIRINGS)[number];

/** Samples by value: the first point of each run of equal values. */
export function runs(points: Points): Series {
  const { times, values, interval } = seriesOf(points);
  const opens = (_: number, i: number): boolean => values[i] !== values[i - 1];
  return new Series(times.filter(opens), values.filter(opens), interval);
}

/** In the order of their starts, and then of their ends. */
export function transitions(points: Points, pairing: Pairing = 'successive'): Transition[] {
  checkChoice('pairing', pairing, PAIRINGS);
  const { times, values } = runs(points);
  const pairs = (times.length * (times.length - 1)) / 2;
  if (pairing === 'all' && pairs > MOST_POINTS)
    throw new SeriesError(
      `${times.length} runs have ${pairs} transitions, and the most is ${MOST_POINTS}; round the values`,
    );
  const found: Transition[] = [];
  for (let i = 0; i + 1 < times.length; i++) {
    const end = pairing === 'all' ? times.length : i + 2;
    spend(end - i);
    for (let j = i + 1; j < end; j++)
      found.push({ from: times[i], to: times[j], fromValue: values[i], toValue: values[j] });
  }
  return found;
}

/** The mean of the values in a span, both ends included. Undefined if there are none. */
export function transitionAverage(points: Points, span: Pick<Transition, 'from' | 'to'>): number | undefined {
  const { from, to } = span ?? {};
  if (!isTime(from) || !isTime(to)) throw new SeriesError('"from" and "to" of a transition must be times');
  const { times, values } = seriesOf(points);
  const mean = new Mean();
  for (let i = countBefore(times, from); times[i] <= to; i++) mean.add(values[i]);
  return mean.value;
}
