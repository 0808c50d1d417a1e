/**
 * GROUP_CONCAT: https://www.w3.org/TR/sparql11-query/#defn_aggGroupConcat
 *
 * Joins the `STR` of each value, in term order. It is an error while the group holds a value that has none, or
 * more text than a string can hold.
 */

import { constants } from 'node:buffer';
import type { Saved } from '../../terms/saved.ts';
import { checked, isCount, tupleOf } from '../../terms/shape.ts';
import { Kind, string } from '../../terms/term.ts';
import type { Accumulator, Value } from '../definition.ts';
import { reserveText } from '../meter.ts';
import { SAVED_BAG, TermBag } from './term-bag.ts';

const STATE = tupleOf(isCount, SAVED_BAG);

export class GroupConcat implements Accumulator {
  private errors = 0;
  private readonly values = new TermBag();

  constructor(private readonly separator: string) {}

  add([value]: readonly Value[], weight: number): void {
    if (value === undefined || value.kind === Kind.Blank) this.errors += weight;
    else this.values.add(value, weight);
  }

  merge(other: GroupConcat): void {
    this.errors += other.errors;
    this.values.addAll(other.values, 1);
  }

  subtract(other: GroupConcat): void {
    this.errors -= other.errors;
    this.values.addAll(other.values, -1);
  }

  result(): Value {
    if (this.errors > 0) return undefined;
    const tallies = this.values.sorted();
    const length = tallies.reduce(
      (sum, { term, count }) => sum + count * (term.value.length + this.separator.length),
      0,
    );
    if (length > constants.MAX_STRING_LENGTH) return undefined;
    reserveText(length);
    const runs = tallies.map(({ term, count }) => (term.value + this.separator).repeat(count - 1) + term.value);
    return string(runs.join(this.separator));
  }

  save(): Saved {
    return [this.errors, this.values.save()];
  }

  load(saved: Saved): void {
    const [errors, values] = checked(saved, STATE, 'GROUP_CONCAT');
    this.errors = errors;
    this.values.load(values);
  }
}
