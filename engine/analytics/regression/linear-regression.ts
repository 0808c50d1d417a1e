/** The regression of `qf:learn` for programs, which docs/learning.md describes. */
import { checkGate, REGRESSION_OPTIONS } from '../../functions/models/arguments.ts';
import { readOptions } from '../../functions/options.ts';
import { string } from '../../terms/term.ts';
import { predictWith, weightsOf } from './fit.ts';
import { refusalOf, UNTRAINED } from './gate.ts';
import {
  checkFeatures,
  endBatch,
  type Learner,
  newLearner,
  type RegressionOptions,
  refit,
  rowOf,
  train,
} from './learner.ts';

export type { RegressionOptions };

export interface Example {
  readonly features: readonly number[];
  readonly label: number;
}

export class LinearRegression {
  private readonly options: RegressionOptions;
  private learner: Learner | undefined = undefined;

  constructor(options: RegressionOptions = {}) {
    const constants = [string(JSON.stringify(options))];
    this.options = checkGate(readOptions({ constants, base: undefined }, 0, REGRESSION_OPTIONS));
  }

  /**
   * Predicts a batch, then learns it, and gives the mean absolute error of those predictions. If an example does not
   * fit, it throws a `RangeError` and learns none of them.
   */
  learn(batch: readonly Example[]): number {
    const { options } = this;
    if (!Array.isArray(batch) || !batch.every((example) => Array.isArray(example?.features)))
      throw new RangeError('a batch is an array of { features: [number, …], label: number }');
    if (batch.length === 0) throw new RangeError('a batch needs an example');
    const learner = this.learner ?? newLearner(batch[0].features, options);
    const checked = batch.map(({ features, label }) => ({ features, label, row: rowOf(learner, features, label) }));
    for (const example of checked) train(learner, example, options);
    endBatch(learner, options);
    learner.fit = refit(learner, options);
    this.learner = learner;
    return learner.accuracy.error as number;
  }

  /** Undefined while there is a `refusal`, or if the result is beyond the doubles. */
  predict(features: readonly number[]): number | undefined {
    if (!Array.isArray(features)) throw new RangeError('the features are an array of numbers');
    if (this.learner === undefined) return undefined;
    checkFeatures(this.learner.fit, features);
    const prediction = predictWith(this.learner.fit, features);
    return this.refusal === undefined && Number.isFinite(prediction) ? prediction : undefined;
  }

  /** Why it does not answer. Undefined if it does. */
  get refusal(): string | undefined {
    return this.learner === undefined ? UNTRAINED : refusalOf(this.learner.accuracy, this.options);
  }

  /** The intercept, then one weight for each term, in the features' own units. */
  get weights(): number[] {
    return this.learner === undefined ? [...(this.options.weights ?? [])] : weightsOf(this.learner.fit);
  }
}
