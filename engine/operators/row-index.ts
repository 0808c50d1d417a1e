/**
 * A multiset of rows, found by some of their columns.
 *
 * An unbound column is compatible with any value, so rows with one in their key are kept apart and offered to every
 * look-up. Invariant: no bag in `bags` is empty.
 */
import { hashColumns, pick, type Row } from '../terms/row.ts';
import type { Saved } from '../terms/saved.ts';
import { Bag } from './bag.ts';
import { KeySlots } from './key-slots.ts';
import type { State, StateEntry } from './operator.ts';

const NONE: readonly Bag[] = [];

export class RowIndex implements State {
  private readonly keys: KeySlots;
  /** By a key's number. Most keys have one row, once. That is the row in `keys`, and needs no bag. */
  private bags: (Bag | undefined)[] = [];
  private readonly unkeyed = new Bag();
  private readonly lone = Bag.of([[]]);
  private readonly single: Bag[] = [this.lone];

  constructor(readonly key: readonly number[]) {
    this.keys = new KeySlots(key);
  }

  /** Gives the row's new count. */
  add(row: Row, weight: number): number {
    const { key, keys, bags } = this;
    if (hasUnbound(row, key)) return this.unkeyed.add(row, weight);
    const hash = hashColumns(row, key);
    const number = keys.find(row, key, hash);
    if (number < 0) {
      const bag = weight === 1 ? undefined : new Bag();
      bags[keys.insert(row, hash)] = bag;
      return bag?.add(row, weight) ?? 1;
    }
    let count = 0;
    if (bags[number] !== undefined || weight !== -1) {
      const bag = bags[number] ?? Bag.of([keys.rows[number] as Row]);
      count = bag.add(row, weight);
      bags[number] = bag.size === 0 ? undefined : bag;
    }
    if (bags[number] === undefined) keys.remove();
    return count;
  }

  /** The bags whose rows may agree with those columns of `row`. They are valid until the next call. */
  candidates(row: Row, columns: readonly number[]): readonly Bag[] {
    if (hasUnbound(row, columns)) return this.all();
    const number = this.keys.find(row, columns, hashColumns(row, columns));
    if (number < 0) return this.unkeyed.size > 0 ? [this.unkeyed] : NONE;
    this.lone.rows[0] = this.keys.rows[number] as Row;
    this.single[0] = this.bags[number] ?? this.lone;
    return this.unkeyed.size > 0 ? [this.single[0], this.unkeyed] : this.single;
  }

  *save(): Iterable<StateEntry> {
    for (const bag of this.all()) for (const entry of bag.save()) yield [pick(entry[0], this.key), entry];
  }

  load(_key: Row, saved: Saved): void {
    const [row, count] = saved as [Row, number];
    this.add(row, count);
  }

  clear(): void {
    this.keys.clear();
    if (this.bags.length > 0) this.bags = [];
    this.unkeyed.clear();
  }

  private all(): Bag[] {
    const keyed = this.keys.rows.flatMap((row, number) => (row ? (this.bags[number] ?? Bag.of([row])) : []));
    return [this.unkeyed, ...keyed];
  }
}

function hasUnbound(row: Row, columns: readonly number[]): boolean {
  for (let i = 0; i < columns.length; i++) if (row[columns[i]] === undefined) return true;
  return false;
}
