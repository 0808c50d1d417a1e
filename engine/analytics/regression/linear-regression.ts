/** The regression of `qf:learn` for programs, which docs/learning.md describes. */
import { messageOf, UsageError } from '../../errors.ts';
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
    this.options = checking(() => {
      const constants = [string(JSON.stringify(options))];
      return checkGate(readOptions({ constants, base: undefined }, 0, REGRESSION_OPTIONS));
    });
  }

  /**
   * Predicts a batch, then learns it, and gives the mean absolute error of those predictions. If an example does not
   * fit, it throws a `UsageError` and learns none of them.
   */
  learn(batch: readonly Example[]): number {
    const { options } = this;
    if (!Array.isArray(batch) || !batch.every((example) => Array.isArray(example?.features)))
      throw new UsageError('a batch is an array of { features: [number, …], label: number }');
    if (batch.length === 0) throw new UsageError('a batch needs an example');
    const learner = this.learner ?? checking(() => newLearner(batch[0].features, options));
    const checked = checking(() =>
      batch.map(({ features, label }) => ({ features, label, row: rowOf(learner, features, label) })),
    );
    for (const example of checked) train(learner, example, options);
    endBatch(learner, options);
    learner.fit = refit(learner, options);
    this.learner = learner;
    return learner.accuracy.error as number;
  }

  /** Undefined while there is a `refusal`, or if the result is beyond the doubles. */
  predict(features: readonly number[]): number | undefined {
    if (!Array.isArray(features)) throw new UsageError('the features are an array of numbers');
    if (this.learner === undefined) return undefined;
    const { fit } = this.learner;
    checking(() => checkFeatures(fit, features));
    const prediction = predictWith(fit, features);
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

/** The checks are those of `qf:learn`. In the library, every wrong argument is a `UsageError`. */
function checking<T>(check: () => T): T {
  try {
    return check();
  } catch (cause) {
    throw new UsageError(messageOf(cause), {}, { cause });
  }
}
