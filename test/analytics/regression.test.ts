import { describe, expect, it } from 'vitest';
import { LinearRegression } from '../../engine/analytics/regression/linear-regression.ts';
import { UsageError } from '../../engine/errors.ts';
import { exactLeastSquares } from './exact-least-squares.ts';

/** Rows of whole numbers from −50 to 50, by the Lehmer generator. */
function table(rows, columns, seed = 1) {
  let state = seed;
  const next = () => {
    state = (state * 48271) % 2147483647;
    return (state % 101) - 50;
  };
  return Array.from({ length: rows }, () => Array.from({ length: columns }, next));
}

function trained(rows, labels, options = {}) {
  const model = new LinearRegression(options);
  const examples = rows.map((features, i) => ({ features, label: labels[i] }));
  for (let i = 0; i < examples.length; i += 7) model.learn(examples.slice(i, i + 7));
  return model;
}

const big = (row) => row.map(BigInt);
const exactly = (rows, labels, counts?) => exactLeastSquares(rows.map(big), big(labels), counts);

function expectNear(actual, expected, share = 1e-10) {
  expect(actual).toHaveLength(expected.length);
  for (const [i, value] of expected.entries())
    expect(Math.abs(actual[i] - value), `${actual[i]} for ${value}`).toBeLessThanOrEqual(share * Math.abs(value));
}

const data = table(200, 4);
const rows = data.map((row) => row.slice(0, 3));
const labels = data.map(([a, b, c, noise]) => 40 + 3 * a - 7 * b + a * c + noise);
const exact = exactly(rows, labels);

describe('the weights are those of exact least squares', () => {
  it.each([1, 2, 3, 4, 5, 6])('on %i noisy features, after any number of examples', (count) => {
    const all = table(300, count + 1, 77 * count);
    for (const size of [count + 1, 30, 300]) {
      const xs = all.slice(0, size).map((row) => row.slice(1));
      const ys = all.slice(0, size).map((row) => row.reduce((sum, x, i) => sum + (i + 1) * x, 9));
      expectNear(trained(xs, ys).weights, exactly(xs, ys).weights, 1e-9);
    }
  });

  it.each([{ normalise: false }, { weights: [1000, -5, 0.25] }])('with %j', (options) => {
    expectNear(trained(rows, labels, options).weights, exact.weights);
  });

  it('at degree 2, in the order x1, x2, x3, x1², x1·x2, …', () => {
    const terms = rows.map(([a, b, c]) => [a, b, c, a * a, a * b, a * c, b * b, b * c, c * c]);
    expectNear(trained(rows, labels, { degree: 2 }).weights, exactly(terms, labels).weights, 1e-8);
  });

  it('on features whose scales differ by 10¹⁸⁰', () => {
    const scales = [2 ** -300, 1, 2 ** 300];
    const scaled = rows.map((row) => row.map((x, i) => x * scales[i]));
    expectNear(
      trained(scaled, labels).weights,
      exact.weights.map((weight, i) => weight / (scales[i - 1] ?? 1)),
    );
  });

  it('on a cubic in a timestamp', () => {
    const times = rows.map((_, i) => 1_700_000_000_000 + i * 3);
    const powers = (time) => [1n, 2n, 3n].map((power) => BigInt(time) ** power);
    const reference = exactLeastSquares(times.map(powers), big(labels));
    const model = trained(
      times.map((time) => [time]),
      labels,
      { degree: 3 },
    );
    expectNear(
      times.map((time) => model.predict([time])),
      times.map((time) => reference.at(powers(time))),
      1e-8,
    );
    expectNear(model.weights, reference.weights, 1e-8);
  });

  it('on features that differ by one part in 10⁸', () => {
    const close = rows.map(([a, b]) => [a * 1e8, a * 1e8 + b]);
    expectNear(trained(close, labels).weights, exactly(close, labels).weights, 1e-5);
  });

  it('with forgetting, where each example counts twice as much as the one before', () => {
    const counts = rows.map((_, i) => 2n ** BigInt(i));
    expectNear(trained(rows, labels, { forgetting: 0.5 }).weights, exactly(rows, labels, counts).weights, 1e-9);
  });
});

describe('features that add nothing do no harm', () => {
  const [intercept, wa, wb, wc] = exact.weights;

  it('a constant gets no weight, even if rounding makes it vary', () => {
    const padded = rows.map((row, i) => [0, i % 3 === 0 ? 0.3 : 0.1 + 0.2, ...row, 1e15]);
    expectNear(trained(padded, labels).weights, [intercept, 0, 0, wa, wb, wc, 0]);
  });

  it('a constant keeps its initial weight', () => {
    const model = trained(
      rows.map((row) => [10, ...row]),
      labels,
      { weights: [0, 2] },
    );
    expectNear(model.weights, [intercept - 20, 2, wa, wb, wc]);
  });

  it('collinear features share a weight, by their spread or by their units', () => {
    const doubled = rows.map(([a, b, c]) => [a, 2 * a, b, c]);
    expectNear(trained(doubled, labels).weights, [intercept, wa / 2, wa / 4, wb, wc]);
    expectNear(trained(doubled, labels, { normalise: false }).weights, [intercept, wa / 5, (2 * wa) / 5, wb, wc]);
  });

  it.each([
    ['a sum of others', ([a, b, c]) => [a, b, a + b, c]],
    ['the same in other units', ([a, b, c]) => [a / 10, a * 0.18 + 32, a / 10 + 273.15, b, c]],
    ['the same far from zero', ([a, b, c]) => [1e9 + a / 7, a / 7, b, c]],
  ])('%s', (_, widen) => {
    const model = trained(rows.map(widen), labels);
    const others = table(20, 3, 5);
    expectNear(
      others.map((row) => model.predict(widen(row))),
      others.map((row) => exact.at(big(row))),
      1e-5,
    );
    expect(Math.max(...model.weights.slice(1).map(Math.abs))).toBeLessThan(50);
  });

  it('the powers of a switch', () => {
    const switched = rows.map(([a, b]) => [Number(a > 0), b]);
    const reference = exactly(
      switched.map(([s, b]) => [s, b, s * b, b * b]),
      labels,
    );
    expectNear([trained(switched, labels, { degree: 2 }).predict([1, 5])], [reference.at([1n, 5n, 5n, 25n])]);
  });

  it.each([
    ['stands still', () => 7.3],
    ['stays at zero', () => 0],
    ['follows another', (a) => 0.7 * a + 1],
  ])('a feature that %s until its changes are forgotten', (_, later) => {
    const model = new LinearRegression({ forgetting: 0.95 });
    let [largest, worst] = [0, 0];
    for (const [i, [a, free, noise]] of table(4000, 3).entries()) {
      const b = i < 100 ? free : later(a);
      const error = model.learn([{ features: [b, a], label: 2 * a + 3 * b + noise / 50 }]);
      if (i > 20)
        [largest, worst] = [Math.max(largest, ...model.weights.slice(1).map(Math.abs)), Math.max(worst, error)];
    }
    expect(largest).toBeLessThan(5);
    expect(worst).toBeLessThan(2);
  });
});

it('a batch is predicted before it is learnt, and the gate opens after two good ones', () => {
  const model = new LinearRegression({ weights: [1, 1], gateError: 0.5, gateBatches: 2 });
  const line = (...xs) => xs.map((x) => ({ features: [x], label: 3 * x }));
  expect(model.refusal).toBe('the model has learnt nothing yet');
  expect(model.learn(line(1, 2))).toBe((1 + 3) / 2);
  expect(model.learn(line(3, 4))).toBeCloseTo(0, 12);
  expect([model.predict([5]), model.refusal]).toEqual([undefined, expect.stringContaining('had 2')]);
  model.learn(line(7));
  expect([model.predict([5]), model.refusal]).toEqual([expect.closeTo(15, 12), undefined]);
});

it('a batch with a bad example changes nothing', () => {
  const model = trained(rows, labels);
  const { weights } = model;
  for (const features of [
    [1, 2],
    [1, 2, Number.NaN],
    [1, 2, 1e300],
  ])
    expect(() =>
      model.learn([
        { features: [1, 2, 3], label: 1e6 },
        { features, label: 1 },
      ]),
    ).toThrow(UsageError);
  expect(() => model.predict([1])).toThrow(UsageError);
  model.learn([{ features: [0, 0, 0], label: weights[0] }]);
  expectNear(model.weights, weights);
});

it('wrong options are refused', () => {
  expect(() => new LinearRegression({ degre: 2 })).toThrow(UsageError);
  expect(() => new LinearRegression({ forgetting: Number.NaN })).toThrow('"forgetting" must be a number above 0');
  expect(() => trained([Array(30).fill(1)], [1], { degree: 2 })).toThrow('more than 200 terms');
  expect(() => trained([[1]], [1], { weights: [1, 2, 3] })).toThrow('3 initial weights');
});

it('says what shape a batch and the features have', () => {
  const model = new LinearRegression();
  for (const batch of [{ features: [1], label: 2 }, [{ features: 1, label: 2 }], [{ x: [1], y: 2 }], [null]])
    expect(() => model.learn(batch)).toThrow('a batch is an array of');
  expect(() => model.predict(3)).toThrow('an array of numbers');
});
