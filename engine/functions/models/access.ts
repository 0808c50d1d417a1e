/** What the functions on named models can see of the query that calls them. */
import type { Term } from '../../terms/term.ts';
import type { LearnOptions, Version } from './model.ts';

/** Nothing has trained a model of that name. */
export class UnknownModel extends RangeError {}

/** Each method throws a `RangeError` that says why it cannot do what is asked. */
export interface ModelAccess {
  /** Gives what the model predicted for the example. */
  learn(name: Term, features: readonly number[], label: number, options: LearnOptions): number;
  /** The model after all training that is earlier than the solution at hand. Undefined if there was none. */
  earlier(name: string): Version | undefined;
  /** A model that this query trains, with all that it has learnt. */
  latest(name: string): Version | undefined;
  /** Passed on once for each topic. */
  warn(topic: string, message: string): void;
}
