/** The operations on a `qd:series`. A constant is checked when the call is prepared, and any other argument at each call. */
import { FILLINGS, fillGaps } from '../../analytics/series/gaps.ts';
import { Grid } from '../../analytics/series/grid.ts';
import {
  downsample,
  isSampled,
  SAMPLE_SIDES,
  sample,
  UPSAMPLE_SIDES,
  upsample,
} from '../../analytics/series/sampling.ts';
import { mapValues, type Series, SeriesError } from '../../analytics/series/series.ts';
import { PAIRINGS, runs, transitionAverage, transitions } from '../../analytics/series/transitions.ts';
import { boolean, double, Kind, type Term } from '../../terms/term.ts';
import { QF } from '../../terms/vocabulary.ts';
import type { CallSite, ScalarFunction, Value } from '../definition.ts';
import { oneOf } from '../options.ts';
import { lengthOn, readStep, readTime } from './axis.ts';
import { requireSeries, seriesTerm, type TimedSeries, transitionsTerm } from './literals.ts';

/** The word at that position, or the first of them if the call ends before it. */
export function readWord<Word extends string>({ constants }: CallSite, position: number, words: readonly Word[]): Word {
  if (constants.length <= position) return words[0];
  const [given, kind] = [constants[position], oneOf(...words)];
  if (given?.kind === Kind.String && kind.fits(given.value)) return given.value;
  throw new Error(`argument ${position + 1} must be the constant ${kind.wanted}`);
}

function onSeries(
  name: string,
  arity: ScalarFunction['arity'],
  prepare: (site: CallSite) => (timed: TimedSeries, ...args: Term[]) => Value,
): ScalarFunction {
  return {
    kind: 'scalar',
    name: QF + name,
    arity,
    prepare(site) {
      if (site.constants[0] !== undefined) requireSeries(site.constants[0]);
      const apply = prepare(site);
      return (series, ...args) => apply(requireSeries(series), ...args);
    },
  };
}

function withWord<Word extends string>(
  name: string,
  words: readonly Word[],
  change: (series: Series, word: Word) => Series,
): ScalarFunction {
  return onSeries(name, [1, 2], (site) => {
    const word = readWord(site, 1, words);
    return ({ axis, series }) => seriesTerm(axis, change(series, word));
  });
}

function checkTimes(times: readonly Value[]): void {
  for (const time of times) if (time !== undefined) readTime(time);
}

const SAMPLE = onSeries('sample', [2, 5], (site) => {
  const side = readWord(site, 2, SAMPLE_SIDES);
  const [, constantStep, , start, end] = site.constants;
  if (site.constants.length === 4) throw new Error('give the end of the interval after its start');
  const known = constantStep && readStep(constantStep);
  checkTimes([start, end]);
  if (known && start && end)
    new Grid({ from: readTime(start, known.axis), to: readTime(end, known.axis), step: known.length });
  return ({ axis, series }, given, _, from, to) => {
    const step = lengthOn(axis, known ?? readStep(given));
    const interval = from === undefined ? step : { from: readTime(from, axis), to: readTime(to, axis), step };
    return seriesTerm(axis, sample(series, interval, side));
  };
});

/** Both roundings to 15 digits undo those of binary fractions: 0.3 is a multiple of 0.1, and its own floor. */
function toMultiple(round: (count: number) => number): (value: number, unit: number) => number {
  const decimal = (value: number): number => (Number.isInteger(value) ? value : Number(value.toPrecision(15)));
  return (value, unit) =>
    Number.isInteger(unit) ? round(value / unit) * unit : decimal(round(decimal(value / unit)) * unit);
}

const MAPPINGS = {
  round: toMultiple(Math.round),
  floor: toMultiple(Math.floor),
  ceil: toMultiple(Math.ceil),
  abs: Math.abs,
  add: (value: number, operand: number) => value + operand,
  multiply: (value: number, operand: number) => value * operand,
};

const MAP_VALUES = onSeries('mapValues', [2, 3], (site) => {
  const word = readWord(site, 1, Object.keys(MAPPINGS) as (keyof typeof MAPPINGS)[]);
  const isArithmetic = word === 'add' || word === 'multiply';
  if (word === 'abs' && site.constants.length === 3) throw new Error('"abs" takes no third argument');
  if (isArithmetic && site.constants.length === 2) throw new Error(`"${word}" needs a number as the third argument`);
  const operandOf = (given: Value): number => {
    if (given === undefined) return 1;
    if (given.isNumeric && Number.isFinite(given.number) && (isArithmetic || given.number > 0)) return given.number;
    throw new SeriesError(`the third argument must be a finite number${isArithmetic ? '' : ' above 0'}`);
  };
  operandOf(site.constants[2]);
  return ({ axis, series }, _, given) => {
    const operand = operandOf(given);
    const mapped = mapValues(series, (value) => MAPPINGS[word](value, operand));
    return seriesTerm(axis, mapped);
  };
});

export const SERIES_SCALARS: readonly ScalarFunction[] = [
  SAMPLE,
  MAP_VALUES,
  withWord('downsample', SAMPLE_SIDES, downsample),
  withWord('upsample', UPSAMPLE_SIDES, upsample),
  withWord('fillGaps', FILLINGS, fillGaps),
  onSeries('isSampled', [1, 1], () => (timed) => boolean(isSampled(timed.series))),
  onSeries('runs', [1, 1], () => (timed) => seriesTerm(timed.axis, runs(timed.series))),
  onSeries('transitions', [1, 2], (site) => {
    const pairing = readWord(site, 1, PAIRINGS);
    return ({ axis, series }) => transitionsTerm(axis, transitions(series, pairing));
  }),
  onSeries('transitionAverage', [3, 3], ({ constants }) => {
    checkTimes(constants.slice(1));
    return ({ axis, series }, from, to) => {
      const average = transitionAverage(series, { from: readTime(from, axis), to: readTime(to, axis) });
      return average === undefined ? undefined : double(average);
    };
  }),
];
