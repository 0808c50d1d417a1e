/**
 * A named model: a regression, and what it was after each event time that a reader may still ask about.
 *
 * Invariant: the times of `history` rise, and are all before `time`.
 */
import type { Fit } from '../../analytics/regression/fit.ts';
import type { Accuracy, GateOptions } from '../../analytics/regression/gate.ts';
import {
  accuracyAtEnd,
  endBatch,
  type Learner,
  newLearner,
  type RegressionOptions,
  refit,
  rowOf,
  train,
} from '../../analytics/regression/learner.ts';
import type { Saved } from '../../terms/saved.ts';
import type { Term } from '../../terms/term.ts';
import { spend } from '../meter.ts';

export interface LearnOptions extends RegressionOptions {
  /** How many examples make a batch. By default, all that have one event time. */
  readonly batch?: number;
}

/** A model after all its training up to an event time. */
export interface Version {
  readonly time: number;
  readonly fit: Fit;
  readonly accuracy: Accuracy;
  readonly gate: GateOptions;
}

/** What readers may still ask for. */
export interface Demand {
  /** No reader asks about a time before this. */
  readonly from: number;
  /** Every reader's input has come this far. Later versions are kept for readers that lag. */
  readonly reached: number;
}

export class Model {
  private history: Version[] = [];
  /** Where the part of `history` that is still kept starts. */
  private oldest = 0;
  /** Of the first training and of the latest. */
  private since = -Infinity;
  private time = -Infinity;
  private current: Version | undefined = undefined;

  private constructor(
    readonly name: Term,
    private readonly learner: Learner,
    private options: LearnOptions,
  ) {}

  static startingWith(name: Term, features: readonly number[], options: LearnOptions): Model {
    return new Model(name, newLearner(features, options), options);
  }

  /** The intercept and the terms. */
  get size(): number {
    return this.learner.factor.means.length;
  }

  get latest(): Version {
    const { learner, options, time } = this;
    if (this.current === undefined) {
      spend(1 + ((this.size ** 3) >> 9));
      const accuracy = options.batch === undefined ? accuracyAtEnd(learner, options) : learner.accuracy;
      this.current = { time, fit: refit(learner, options), accuracy, gate: options };
    }
    return this.current;
  }

  /** Throws a `RangeError`, and changes nothing, if the example does not fit. An earlier time counts as the latest. */
  learn(time: number, features: readonly number[], label: number, options: LearnOptions): number {
    const { learner } = this;
    if ((options.degree ?? 1) !== learner.fit.degree)
      throw new RangeError(`the model has degree ${learner.fit.degree}; another degree needs another name`);
    const row = rowOf(learner, features, label);
    spend((this.size ** 2) >> 7);
    if (learner.accuracy.examples === 0) this.since = time;
    else if (time > this.time || learner.tested === 0) {
      learner.fit = this.latest.fit;
      if (time > this.time) this.history.push(this.latest);
      if (this.options.batch === undefined) endBatch(learner, this.options);
    }
    this.time = Math.max(this.time, time);
    this.options = options;
    this.current = undefined;
    const prediction = train(learner, { features, label, row }, options);
    if (learner.tested >= (options.batch ?? Infinity)) endBatch(learner, options);
    return prediction;
  }

  /** After all training before that time, if there was any. Throws a `RangeError` if that is no longer kept. */
  before(time: number): Version | undefined {
    if (time > this.time) return this.latest;
    if (time <= this.since) return undefined;
    const later = this.firstFrom(time);
    if (later > this.oldest) return this.history[later - 1];
    throw new RangeError('the query is too far behind the training, and the weights of that time are no longer kept');
  }

  /** Drops the versions that no reader needs, and all but the newest `most` if more than those wait for one that lags. */
  forget({ from, reached }: Demand, most: number): void {
    const { history } = this;
    while (this.oldest + 1 < history.length && history[this.oldest + 1].time < from) this.oldest++;
    const cut = history.length - most;
    if (cut > this.oldest && history[cut].time > reached) this.oldest = cut;
    if (2 * this.oldest <= history.length) return;
    this.history = history.slice(this.oldest);
    this.oldest = 0;
  }

  save(): Saved {
    const versions = this.history.slice(this.oldest).map(({ time, fit, accuracy, gate }): SavedVersion => {
      const { examples, batches, error, passed, failed } = accuracy;
      return [time, fit.learnt, examples, batches, error, passed, failed, gate.gateError, gate.gateBatches];
    });
    return [structuredClone(this.learner), { ...this.options }, this.since, this.time, versions];
  }

  static load(name: Term, saved: Saved): Model {
    const [learner, options, since, time, versions] = saved as [Learner, object, number, number, SavedVersion[]];
    const history = versions.map(([at, learnt, examples, batches, error, passed, failed, gateError, gateBatches]) => ({
      time: at,
      fit: { ...learner.fit, learnt },
      accuracy: { examples, batches, error, passed, failed },
      gate: { gateError, gateBatches },
    }));
    return Object.assign(new Model(name, learner, options), { since, time, history });
  }

  /** The place of the first kept version that is not before that time. */
  private firstFrom(time: number): number {
    let [low, high] = [this.oldest, this.history.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.history[middle].time < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

type SavedVersion = [
  time: number,
  learnt: readonly number[],
  examples: number,
  batches: number,
  error: number | undefined,
  passed: number,
  failed: number | undefined,
  gateError: number | undefined,
  gateBatches: number | undefined,
];
