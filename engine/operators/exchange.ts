/**
 * Where the rows of a query's sides meet. On a side it collects the change of its input; in the merge it gives the
 * sides' changes, in the step of the window that they belong to.
 *
 * Invariant: changes are summed before they are given, so no row is taken back before it has come.
 */
import type { Row } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';
import { Bag } from './bag.ts';
import { type Batch, Operator, type State, type StateEntry } from './operator.ts';

export type Changes = readonly (readonly [row: Row, weight: number])[];

/** By the number of their window. */
class Waiting extends Map<number, Bag> implements State {
  add(window: number, row: Row, weight: number): void {
    if (!this.has(window)) this.set(window, new Bag());
    this.get(window)?.add(row, weight);
  }

  *save(): Iterable<StateEntry> {
    for (const [window, bag] of this) for (const [row, weight] of bag.save()) yield [row, [window, weight]];
  }

  load(row: Row, saved: Saved): void {
    const [window, weight] = saved as [number, number];
    this.add(window, row, weight);
  }
}

export class Exchange extends Operator {
  private readonly waiting = this.keepLasting(new Waiting());
  /** Empty between steps. */
  private collected: [Row, number][] = [];

  protected override push({ rows, weights, size }: Batch): void {
    for (let i = 0; i < size; i++) this.collected.push([rows[i], weights[i]]);
  }

  absorb(window: number, changes: Changes): void {
    for (const [row, weight] of changes) this.waiting.add(window, row, weight);
  }

  /** All that has changed up to that window: in its own input, and on the sides that it has heard from. */
  take(window: number): Changes {
    const { collected } = this;
    this.collected = [];
    const { rows, counts } = this.due(window);
    for (let i = 0; i < rows.length; i++) collected.push([rows[i], counts[i]]);
    return collected;
  }

  /** Passes on what the sides have given up to that window. As in any step, rows leave before others enter. */
  give(window: number): void {
    const { rows, counts } = this.due(window);
    for (let i = 0; i < rows.length; i++) if (counts[i] < 0) this.emit(rows[i], counts[i]);
    for (let i = 0; i < rows.length; i++) if (counts[i] > 0) this.emit(rows[i], counts[i]);
    this.send();
  }

  private due(until: number): Pick<Bag, 'rows' | 'counts'> {
    let sum: Bag | undefined;
    for (const [window, bag] of this.waiting) {
      if (window > until) continue;
      this.waiting.delete(window);
      if (sum === undefined) sum = bag;
      else for (let i = 0; i < bag.size; i++) sum.add(bag.rows[i], bag.counts[i]);
    }
    return sum ?? { rows: [], counts: [] };
  }
}
