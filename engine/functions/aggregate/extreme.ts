/**
 * MIN, MAX and SAMPLE: https://www.w3.org/TR/sparql11-query/#defn_aggMin
 *
 * A state that nothing is taken from keeps only its best term. A removable one keeps every term that it is given, and
 * of a merged state of the first sort that is the best one alone, so a sliding window holds one term a pane.
 */

import { compareTerms } from '../../terms/order.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isCount, tupleOf } from '../../terms/shape.ts';
import type { Term } from '../../terms/term.ts';
import type { Accumulator, Value } from '../definition.ts';
import { SAVED_BAG, type SavedBag, TermBag } from './term-bag.ts';

const STATE = tupleOf(isCount, SAVED_BAG);

export interface Choice {
  readonly greatest: boolean;
  /** Whether an unbound argument is skipped. Otherwise it makes the result an error. */
  readonly skipsErrors: boolean;
}

export class Extreme implements Accumulator {
  private errors = 0;
  private best: Value = undefined;
  private readonly candidates: TermBag | undefined;

  constructor(
    private readonly choice: Choice,
    removable: boolean,
  ) {
    this.candidates = removable ? new TermBag() : undefined;
  }

  add(args: readonly Value[], weight: number): void {
    if (args[0] === undefined) this.errors += weight;
    else this.offer(args[0], weight);
  }

  merge(other: Extreme): void {
    this.addAll(other, 1);
  }

  subtract(other: Extreme): void {
    this.addAll(other, -1);
  }

  clear(): void {
    this.errors = 0;
    this.best = undefined;
  }

  result(): Value {
    const { candidates, choice } = this;
    if (this.errors > 0 && !choice.skipsErrors) return undefined;
    if (candidates === undefined || candidates.size === 0) return this.best;
    return candidates.at(choice.greatest ? candidates.size - 1 : 0);
  }

  save(): Saved {
    return [this.errors, this.held()];
  }

  load(saved: Saved): void {
    const [errors, held] = checked(saved, STATE, 'MIN, MAX or SAMPLE');
    this.errors = errors;
    for (const [term, count] of held) this.offer(term, count);
  }

  private held(): SavedBag {
    return this.candidates?.save() ?? (this.best === undefined ? [] : [[this.best, 1]]);
  }

  private addAll(other: Extreme, sign: number): void {
    this.errors += sign * other.errors;
    for (const [term, count] of other.held()) this.offer(term, sign * count);
  }

  private offer(term: Term, weight: number): void {
    if (this.candidates !== undefined) this.candidates.add(term, weight);
    else if (this.best === undefined || compareTerms(term, this.best) > 0 === this.choice.greatest) this.best = term;
  }
}
