import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { series, UsageError } from '../../adapters/index.ts';
import { OpenRun } from '../../engine/analytics/series/open-run.ts';
import * as plain from './plain-series.ts';

const INTERVAL = { from: 11, to: 25, step: 2 };
const zip = (times, values) => times.map((time, i) => [time, values[i]]);
const READINGS = zip([12, 13, 14, 17, 22, 24], [3, 3, 4, 4, 5, 6]);

const whole = (min, max) => fc.integer({ min, max });
const readings = (value = whole(-9, 9)) => fc.array(fc.tuple(whole(-10, 70), value), { maxLength: 30, size: 'max' });
const intervals = fc
  .tuple(whole(-5, 10), whole(0, 60), whole(1, 7))
  .map(([from, n, step]) => ({ from, to: from + n, step }));
const fillings = fc.constantFrom('levels', 'last', 'linear');
const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 9, numRuns: 300 });
const same = (found, wanted) => expect(plain.rounded(found)).toBe(plain.rounded(wanted));

describe('sampling', () => {
  test('the worked examples hold exactly', () => {
    expect([...series.sample(READINGS, INTERVAL)]).toEqual(
      zip([11, 13, 15, 17, 21, 23, 25], [3, 10 / 3, 4, 4, 5, 5.5, 6]),
    );
    const full = series.sample(zip(series.pointsOf(INTERVAL), [4, 6, 6, 7, 8, 8, 8, 9]), INTERVAL);
    const coarse = series.downsample(full);
    expect([...coarse]).toEqual(zip([11, 15, 19, 23], [5, 19 / 3, 23 / 3, 25 / 3]));
    expect(coarse.interval).toEqual({ from: 11, to: 25, step: 4 });
  });

  test('sample, downsample and upsample agree with their definitions, on unsorted points with repeated times', () => {
    const sides = [fc.constantFrom('nearest', 'left', 'right'), fc.constantFrom('both', 'left', 'right')];
    holds(readings(), intervals, ...sides, (points, interval, side, copy) => {
      const sampled = series.sample(points, interval, side);
      const wanted = plain.plainSample(plain.plainSeries(points), interval, side);
      same([...sampled], wanted);
      same(
        [...series.downsample(sampled, side)],
        plain.plainSample(wanted, { ...interval, step: interval.step * 2 }, side),
      );
      same([...series.upsample(sampled, copy)], plain.plainUpsample(wanted, interval, copy));
      expect(series.isSampled(sampled)).toBe(wanted.length === plain.plainPoints(interval).length);
    });
  });

  test('a step alone gives the multiples that cover the series', () => {
    expect(series.sample(READINGS, 5).interval).toEqual({ from: 10, to: 25, step: 5 });
    expect(series.sample(zip([-0.3, 0.7], [1, 2]), 0.1).interval).toEqual({ from: -0.3, to: 0.7, step: 0.1 });
    expect([...series.fillGaps(series.sample([], 5))]).toEqual([]);
  });

  test('decimal steps behave as whole ones do', () => {
    expect(series.pointsOf({ from: -0.3, to: 0.3, step: 0.1 })).toEqual([-0.3, -0.2, -0.1, 0, 0.1, 0.2, 0.3]);
    holds(readings(), intervals, fc.constantFrom(0, 146_733_120_000), (points, { from, to, step }, offset) => {
      const scaled = (time) => (time + offset) / 100;
      const moved = points.map(([time, value]) => [scaled(time), value]);
      const found = series.fillGaps(series.sample(moved, { from: scaled(from), to: scaled(to), step: step / 100 }));
      const wanted = series.fillGaps(series.sample(points, { from, to, step }));
      expect([found.times, found.values]).toEqual([wanted.times.map(scaled), wanted.values]);
    });
  });

  test('equal values average to that value, and huge ones do not overflow', () => {
    const at = (values) => series.sample(zip([0, 1, 2], values), { from: 0, to: 2, step: 9 }).values[0];
    expect(at([0.1, 0.1, 0.1])).toBe(0.1);
    expect(at([1.5e308, 1.5e308, 0]) / 1e308).toBeCloseTo(1, 12);
  });
});

describe('filling gaps', () => {
  test('it fills every point and keeps every given value', () => {
    const values = fc.double({ noNaN: true, noDefaultInfinity: true });
    holds(readings(values), intervals, fillings, (points, interval, filling) => {
      const given = series.sample([[interval.from, 1], ...points], interval);
      const filled = series.fillGaps(given, filling);
      expect(filled.times).toEqual(plain.plainPoints(interval));
      expect([...filled]).toEqual(expect.arrayContaining([...given]));
      const [least, most] = [Math.min(...given.values), Math.max(...given.values)];
      expect(filled.values.filter((value) => !(value >= least && value <= most))).toEqual([]);
    });
  });

  test('each filling agrees with its definition', () => {
    holds(readings(), intervals, fillings, (points, interval, filling) => {
      const given = series.sample(points, interval);
      same([...series.fillGaps(given, filling)], plain.plainFill([...given], interval, filling));
    });
  });

  test('one value fills the largest interval', () => {
    const filled = series.fillGaps(series.sample([[999_999, 7]], { from: 0, to: 999_999, step: 1 }));
    expect([filled.values.length, new Set(filled.values)]).toEqual([1_000_000, new Set([7])]);
  });
});

describe('transitions and summaries', () => {
  test('they agree with their definitions', () => {
    holds(readings(whole(0, 2)), readings(), (goal, other) => {
      const [sortedGoal, sorted] = [goal, other].map(plain.plainSeries);
      same(series.transitions(goal), plain.plainTransitions(sortedGoal));
      const all = series.transitions(goal, 'all');
      same(all, plain.plainTransitions(sortedGoal, true));
      for (const span of all.slice(0, 9)) same(series.transitionAverage(other, span), plain.plainAverage(sorted, span));
      for (const word of ['last', 'linear'])
        same(series.timeWeightedMean(other, word), plain.plainTimeWeightedMean(sorted, word));
      same([series.first(other), series.last(other)], [sorted[0], sorted.at(-1)]);
    });
    expect([...series.runs(READINGS)]).toEqual(zip([12, 14, 22, 24], [3, 4, 5, 6]));
    expect([series.rate(READINGS), series.rate(READINGS, 60), series.rate([[1, 1]])]).toEqual([0.25, 15, undefined]);
  });

  test('pieces give the transitions and averages of the whole, when they overlap and across a restore', () => {
    holds(readings(whole(0, 1)), readings(), whole(1, 30), whole(0, 9), (goal, other, length, overlap) => {
      const found = [];
      let run = new OpenRun(1);
      for (let start = -10; start <= 70; start += length) {
        const [goalPiece, otherPiece] = [goal, other]
          .map((points) => points.filter(([time]) => time >= start - overlap && time < start + length))
          .map((points) => (points.length === 0 ? undefined : series.of(points)));
        found.push(...run.next(goalPiece, [otherPiece]));
        const saved = structuredClone(run.save());
        run = new OpenRun(1);
        run.load(saved);
      }
      const averages = (span) => [plain.plainAverage(plain.plainSeries(other), span)];
      same(
        found,
        plain.plainTransitions(plain.plainSeries(goal)).map((span) => ({ ...span, averages: averages(span) })),
      );
    });
  });

  test('the state of an open run does not grow, even while the goal is silent', () => {
    const run = new OpenRun(1);
    for (let time = 0; time < 1000; time++)
      run.next(time === 0 ? series.of([[0, 1]]) : undefined, [series.of([[time, time]])]);
    expect(run.save().flat(9).length).toBeLessThan(15);
    expect(run.next(series.of([[999, 2]]), [undefined])[0].averages).toEqual([499.5]);
  });
});

test.each([
  [() => series.of([[1, Number.NaN]]), 'the value of point 1 is not a finite number'],
  [
    () =>
      series.of([
        [1, 1],
        [new Date(0), 1],
      ]),
    'the time of point 2',
  ],
  [() => series.of([1, 2]), 'point 1 is not [time, value]'],
  [() => series.of(undefined), 'a list of [time, value]'],
  [() => series.sample(READINGS, 0), 'the step must be a number above 0'],
  [() => series.sample(READINGS, { from: 2, to: 1, step: 1 }), 'before its start'],
  [() => series.sample(READINGS, { from: 0, to: 1e12, step: 1 }), 'the most is 1000000'],
  [() => series.sample(READINGS, { from: 1e20, to: 1e20, step: 1 }), 'too fine'],
  [() => series.sample(READINGS, 1, 'up'), '"nearest" or "left" or "right", not "up"'],
  [() => series.fillGaps(READINGS), 'sample it first'],
  [() => series.mapValues(READINGS, (value) => value / 0), '3 is mapped to Infinity'],
  [() => series.rate(READINGS, 0), 'the step must be a number above 0'],
  [
    () =>
      series.transitions(
        Array.from({ length: 1500 }, (_, i) => [i, i]),
        'all',
      ),
    '1124250 transitions',
  ],
])('a wrong argument is named: %#', (call, message) => {
  expect(call).toThrow(UsageError);
  expect(call).toThrow(message);
});
