/** The state of a user's aggregate. Like SUM, it is an error while the group holds an unbound argument. */

import type { Saved } from '../terms/saved.ts';
import { checked, isAnything, isCount, tupleOf } from '../terms/shape.ts';
import type { Term } from '../terms/term.ts';
import type { Accumulator, Value } from './definition.ts';
import { fromResult, loadState, saveState } from './user-values.ts';

/** The user's callbacks, taking terms. Each gives the state that follows. */
export interface Steps {
  initial(): unknown;
  add(state: unknown, args: readonly Term[]): unknown;
  merge(state: unknown, other: unknown): unknown;
  subtract(state: unknown, other: unknown): unknown;
  result(state: unknown): unknown;
}

export class UserAccumulator implements Accumulator {
  private errors = 0;
  private state: unknown;

  constructor(private readonly steps: Steps) {
    this.state = steps.initial();
  }

  add(args: readonly Value[], weight: number): void {
    const { steps } = this;
    if (args.includes(undefined)) this.errors += weight;
    else if (weight > 0) for (let i = 0; i < weight; i++) this.state = steps.add(this.state, args as Term[]);
    else
      for (let i = 0; i > weight; i--)
        this.state = steps.subtract(this.state, steps.add(steps.initial(), args as Term[]));
  }

  merge(other: UserAccumulator): void {
    this.errors += other.errors;
    this.state = this.steps.merge(this.state, other.copy());
  }

  subtract(other: UserAccumulator): void {
    this.errors -= other.errors;
    this.state = this.steps.subtract(this.state, other.copy());
  }

  result(): Value {
    return this.errors > 0 ? undefined : fromResult(this.steps.result(this.state));
  }

  save(): Saved {
    return [this.errors, saveState(this.state)];
  }

  load(saved: Saved): void {
    const [errors, state] = checked(saved, tupleOf(isCount, isAnything), 'an aggregate of your own');
    this.errors = errors;
    this.state = loadState(state as Saved);
  }

  /** A pane is merged into many windows, so a callback that keeps or changes part of it must get its own. */
  private copy(): unknown {
    return loadState(saveState(this.state));
  }
}
