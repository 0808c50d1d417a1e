/** COUNT: https://www.w3.org/TR/sparql11-query/#defn_aggCount */

import type { Saved } from '../../terms/saved.ts';
import { checked, isCount } from '../../terms/shape.ts';
import { integer } from '../../terms/term.ts';
import type { Accumulator, Value } from '../definition.ts';

export class Count implements Accumulator {
  private count = 0;

  /** `COUNT(*)` counts every solution; `COUNT(?x)` skips those where the argument is an error. */
  constructor(private readonly everySolution: boolean) {}

  add(args: readonly Value[], weight: number): void {
    if (this.everySolution || args[0] !== undefined) this.count += weight;
  }

  merge(other: Count): void {
    this.count += other.count;
  }

  subtract(other: Count): void {
    this.count -= other.count;
  }

  clear(): void {
    this.count = 0;
  }

  result(): Value {
    return integer(this.count);
  }

  save(): Saved {
    return this.count;
  }

  load(saved: Saved): void {
    this.count = checked(saved, isCount, 'COUNT');
  }
}
