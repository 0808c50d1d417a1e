/** What every approximate summary is: a state of bounded size, which merges with others of the same settings. */
import type { Value } from '../../functions/definition.ts';
import type { Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import type { Term } from '../../terms/term.ts';

/** A summary that cannot be used as the query asks. The call is an evaluation error, with a warning. */
export class SummaryError extends Error {}

interface Holding<S> {
  add(term: Term, weight: number): void;
  /** Leaves the other as it is, and shares nothing that changes with it. */
  merge(other: S): void;
  /** Sets where its random numbers start, before anything is added. */
  seed?(text: string): void;
  save(): Saved;
  /** For a new one. Throws a `DamagedError` for what `save` could not have given. */
  load(saved: Saved): void;
}

/** Its weights are positive. Equal states are saved alike, however they came about. */
export interface Sketch extends Holding<Sketch> {
  /** Its kind, then its settings. Two sketches merge if these are equal. */
  readonly form: readonly [kind: string, ...settings: number[]];
  /** An empty one of the same form. */
  blank(): Sketch;
  /** An empty total, for a kind that has a better way to take things back than merging the rest again. */
  total?(): Total;
  errorBound(): Value;
  estimate?(): Value;
  rows?(): Row[];
}

/** What a sliding window holds: it takes back terms, by negative weights, and sketches that have not changed. */
export interface Total extends Holding<Sketch> {
  subtract(other: Sketch): void;
  /** To be read, and only until the next change. */
  sketch(): Sketch;
}
