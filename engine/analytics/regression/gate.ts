/** How well a model has predicted its batches before it learnt them, and whether that is well enough to answer. */

export interface GateOptions {
  /** The model answers only while its last batches each had a mean absolute error below this. No gate by default. */
  readonly gateError?: number;
  /** How many batches that is. 1 by default. */
  readonly gateBatches?: number;
}

export type Accuracy = {
  readonly examples: number;
  readonly batches: number;
  /** The mean absolute error of the last batch. */
  readonly error: number | undefined;
  /** How many of the latest batches were each below the gate's error. */
  readonly passed: number;
  /** The error of the one before those. */
  readonly failed: number | undefined;
};

export const UNTRAINED = 'the model has learnt nothing yet';

export const UNTESTED: Accuracy = { examples: 0, batches: 0, error: undefined, passed: 0, failed: undefined };

export function afterBatch(before: Accuracy, error: number, { gateError = Infinity }: GateOptions): Accuracy {
  const passes = error < gateError;
  return {
    examples: before.examples,
    batches: before.batches + 1,
    error,
    passed: passes ? before.passed + 1 : 0,
    failed: passes ? before.failed : error,
  };
}

/** Why the model does not answer. Undefined if it does. */
export function refusalOf({ batches, passed, failed }: Accuracy, options: GateOptions): string | undefined {
  const { gateError, gateBatches = 1 } = options;
  if (gateError === undefined || passed >= gateBatches) return undefined;
  const need = `it needs ${gateBatches === 1 ? 'a batch' : `${gateBatches} batches in a row`} with an error below ${gateError}`;
  if (failed === undefined) return `the model is not tested enough: ${need}, and has had ${batches}`;
  const which = passed === 0 ? 'the last batch' : `the batch before the last ${passed}`;
  return `the model is not accurate enough: ${need}, and ${which} had ${Number(failed.toPrecision(4))}`;
}
