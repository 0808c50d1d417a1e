/**
 * Streaming linear regression, on state that is plain data. After each batch the weights are the least-squares solution
 * of all the examples so far; there is no learning rate, and nothing to converge.
 *
 * Invariant: `fit` has seen no example that is tested with it.
 */
import { addRow, emptyFactor, type Factor, LARGEST, lengthOf } from './factor.ts';
import { type Fit, predictWith, weigh } from './fit.ts';
import { type Accuracy, afterBatch, type GateOptions, UNTESTED } from './gate.ts';
import { expand, monomials } from './monomials.ts';
import { solve } from './solve.ts';

export interface RegressionOptions extends GateOptions {
  /** All products of up to this many features are terms. 1 by default. */
  readonly degree?: number;
  /** Whether collinear terms share their weight by their spread (the default), or by their own units. */
  readonly normalise?: boolean;
  /** With each example, the earlier ones count this much less. 1 by default, which forgets nothing. */
  readonly forgetting?: number;
  /** The intercept and the terms' weights before any example. They stay as far as the examples leave them open. */
  readonly weights?: readonly number[];
}

export type Learner = {
  /** Of the terms and, last, of what the initial weights leave of the label. */
  readonly factor: Factor;
  fit: Fit;
  accuracy: Accuracy;
  /** The examples of the batch that is open, and the sum of their absolute errors. */
  tested: number;
  errors: number;
};

/** The share of a value that may be rounding, after the few sums and quotients that made it. */
const VALUE_NOISE = 8 * Number.EPSILON;
/**
 * What is left of forgotten variation, as a share of a term, when it stops counting. A slope is a covariance over a
 * variance, so once the variance is as small as the rounding in new examples, the slope grows without bound.
 */
const FADED = 1e-6;

/** The first example's features are the origin. Throws if the options do not fit them. */
export function newLearner(first: readonly number[], { degree = 1, weights = [] }: RegressionOptions): Learner {
  const columns = monomials(first.length, degree).length + 1;
  if (weights.length > columns)
    throw new RangeError(`there are ${weights.length} initial weights for an intercept and ${columns - 1} terms`);
  const fit = { degree, origin: [...first], learnt: [], initial: [...weights] };
  return { factor: emptyFactor(columns), fit, accuracy: UNTESTED, tested: 0, errors: 0 };
}

/** Throws unless there is one finite number for each of the fit's features. */
export function checkFeatures({ origin }: Fit, features: readonly number[]): void {
  if (features.length !== origin.length)
    throw new RangeError(
      `the model has ${origin.length} feature${origin.length === 1 ? '' : 's'}, not ${features.length}`,
    );
  if (!features.every(Number.isFinite)) throw new RangeError('a feature is not a finite number');
}

/** The row that `train` takes. Throws, and changes nothing, if the example cannot be learnt. */
export function rowOf({ fit }: Learner, features: readonly number[], label: number): number[] {
  checkFeatures(fit, features);
  if (!Number.isFinite(label)) throw new RangeError('the label is not a finite number');
  const terms = monomials(features.length, fit.degree);
  const row = expand(terms, features, fit.origin);
  row.push(fit.initial.length === 0 ? label : label - weigh(fit.initial, expand(terms, features)));
  // An origin that is too large would have every later example refused.
  if (![...row, ...expand(terms, features)].every((value) => Math.abs(value) <= LARGEST))
    throw new RangeError(`the label or a term is beyond ±${LARGEST}`);
  return row;
}

/** Tests with `fit`, and then adds the example. Gives the prediction. */
export function train(
  learner: Learner,
  example: { readonly features: readonly number[]; readonly label: number; readonly row: number[] },
  { forgetting = 1 }: RegressionOptions,
): number {
  const prediction = predictWith(learner.fit, example.features);
  learner.tested++;
  learner.errors += Number.isFinite(prediction) ? Math.abs(prediction - example.label) : Infinity;
  learner.accuracy = { ...learner.accuracy, examples: learner.accuracy.examples + 1 };
  addRow(learner.factor, example.row, forgetting);
  return prediction;
}

/** The accuracy if the open batch ended here. */
export function accuracyAtEnd({ accuracy, tested, errors }: Learner, options: GateOptions): Accuracy {
  return tested === 0 ? accuracy : afterBatch(accuracy, errors / tested, options);
}

export function endBatch(learner: Learner, options: GateOptions): void {
  learner.accuracy = accuracyAtEnd(learner, options);
  learner.tested = 0;
  learner.errors = 0;
}

/** The fit to every example so far. */
export function refit({ factor, fit }: Learner, { normalise = true, forgetting = 1 }: RegressionOptions): Fit {
  const { means, weight } = factor;
  const fades = forgetting < 1;
  const shares = fit.origin.map((origin, i) => {
    const spread = lengthOf(factor, i) / Math.sqrt(weight);
    if (fades && spread < FADED * Math.abs(means[i])) return Infinity;
    return (VALUE_NOISE * (Math.abs(origin) + Math.abs(means[i]))) / spread + (fades ? FADED : 0);
  });
  const noise = monomials(shares.length, fit.degree).map((term) => term.reduce((sum, i) => sum + shares[i], 0));
  const slopes = solve(factor, noise, normalise);
  const intercept = slopes.reduce((rest, slope, i) => rest - slope * means[i], means[slopes.length]);
  return { ...fit, learnt: [intercept, ...slopes] };
}
