/**
 * Numbers the keys of a join's side. It does what a `RowMap` would, in a typed array and with no object for an entry:
 * a window's rows come and go by the ten thousand, and the collector would move each of those twice. It serves the
 * N-Quads benchmarks.
 *
 * Invariant: open addressing with linear probing, so no free slot lies between a key's own slot and where it is.
 */
import { type Row, sameTerm } from '../terms/row.ts';

/** A slot is a hash and its key's number plus one, or 0 if it is free. */
const SLOT = 2;
const FIRST_CAPACITY = 8;

export class KeySlots {
  /** By its number, a row that has the key. Undefined where a number is not in use. */
  rows: (Row | undefined)[] = [];
  private slots = new Int32Array(SLOT * FIRST_CAPACITY);
  private unused: number[] = [];
  /** Where the last `find` stopped. */
  private slot = 0;

  constructor(private readonly key: readonly number[]) {}

  /** The number of the key that those columns of the row are, or −1. `hash` is theirs. */
  find(row: Row, columns: readonly number[], hash: number): number {
    const { slots } = this;
    const mask = slots.length - 1;
    let slot = (SLOT * hash) & mask;
    while (slots[slot + 1] !== 0 && !(slots[slot] === hash && this.agrees(slots[slot + 1] - 1, row, columns)))
      slot = (slot + SLOT) & mask;
    this.slot = slot;
    return slots[slot + 1] - 1;
  }

  /** Adds the row's key, which the last call did not find, and gives its number. */
  insert(row: Row, hash: number): number {
    const { rows, slots, slot } = this;
    const number = this.unused.pop() ?? rows.length;
    rows[number] = row;
    slots[slot] = hash;
    slots[slot + 1] = number + 1;
    if (2 * SLOT * rows.length > slots.length) this.grow();
    return number;
  }

  /** Removes the key that the last call found. */
  remove(): void {
    const { slots } = this;
    const mask = slots.length - 1;
    let gap = this.slot;
    this.rows[slots[gap + 1] - 1] = undefined;
    this.unused.push(slots[gap + 1] - 1);
    for (let slot = (gap + SLOT) & mask; slots[slot + 1] !== 0; slot = (slot + SLOT) & mask) {
      if (((slot - SLOT * slots[slot]) & mask) < ((slot - gap) & mask)) continue;
      slots[gap] = slots[slot];
      slots[gap + 1] = slots[slot + 1];
      gap = slot;
    }
    slots[gap + 1] = 0;
  }

  clear(): void {
    const { length } = this.rows;
    if (length === 0) return;
    if (this.slots.length > SLOT * (16 * length + FIRST_CAPACITY)) this.slots = new Int32Array(SLOT * FIRST_CAPACITY);
    else this.slots.fill(0);
    this.rows = [];
    this.unused = [];
  }

  private agrees(number: number, row: Row, columns: readonly number[]): boolean {
    const { key } = this;
    const held = this.rows[number] as Row;
    if (held === row && columns === key) return true;
    for (let i = 0; i < key.length; i++) if (!sameTerm(held[key[i]], row[columns[i]])) return false;
    return true;
  }

  private grow(): void {
    const old = this.slots;
    const slots = new Int32Array(2 * old.length);
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      let slot = (SLOT * old[from]) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + SLOT) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
