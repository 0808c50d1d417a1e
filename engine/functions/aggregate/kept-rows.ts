/**
 * An aggregate over rows that are kept, with their counts. That makes any aggregate mergeable and removable, and is
 * what DISTINCT needs.
 *
 * Invariants: `counts` holds no zero. `state`, where there is one, has been given exactly the rows in `counts`. It is
 * made only when a result is wanted, so a pane never has one.
 */

import { compareRows } from '../../terms/order.ts';
import type { Row } from '../../terms/row.ts';
import { RowMap } from '../../terms/row-map.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, isPositive, isRow, listOf, tupleOf } from '../../terms/shape.ts';
import type { Accumulator, Value } from '../definition.ts';

const STATE = listOf(tupleOf(isRow, isPositive));

/** The part of an aggregate that computes a result from rows. */
export type Fold = Pick<Accumulator, 'add' | 'result'>;

export interface RowAggregate {
  create(removable: boolean): Fold;
  /** Whether a fold can follow changes. Otherwise each result starts afresh, with the rows in term order. */
  readonly removes: boolean;
  /** Whether a fold is given each row once, whatever its count. */
  readonly distinct: boolean;
}

export class KeptRows implements Accumulator {
  private readonly counts = new RowMap<number>();
  private state: Fold | undefined = undefined;

  constructor(private readonly aggregate: RowAggregate) {}

  add(args: Row, weight: number): void {
    const entry = this.counts.find(args) ?? this.counts.insert(args.slice(), 0);
    const before = entry.value;
    entry.value += weight;
    if (entry.value === 0) this.counts.remove(entry);
    const change = this.weightOf(entry.value) - this.weightOf(before);
    if (change === 0) return;
    if (this.aggregate.removes) this.state?.add(args, change);
    else this.state = undefined;
  }

  merge(other: KeptRows): void {
    for (const { key, value } of other.counts) this.add(key, value);
  }

  subtract(other: KeptRows): void {
    for (const { key, value } of other.counts) this.add(key, -value);
  }

  result(): Value {
    const state = this.state ?? this.fold();
    const result = state.result();
    // A fold that threw stays an error, so one is kept only while it gives results.
    this.state = result === undefined ? undefined : state;
    return result;
  }

  save(): Saved {
    return Array.from(this.counts, ({ key, value }) => [key, value]);
  }

  load(saved: Saved): void {
    for (const [row, count] of checked(saved, STATE, 'an aggregate that keeps its rows')) this.add(row, count);
  }

  private fold(): Fold {
    const state = this.aggregate.create(this.aggregate.removes);
    const entries = [...this.counts];
    if (!this.aggregate.removes) entries.sort((a, b) => compareRows(a.key, b.key));
    for (const { key, value } of entries) state.add(key, this.weightOf(value));
    return state;
  }

  private weightOf(count: number): number {
    return this.aggregate.distinct ? Math.sign(count) : count;
  }
}
