/**
 * Remembers a pure function's results by its one argument. Sensors repeat their coordinates, identifiers and readings,
 * so most of the grid benchmark's arithmetic is a look-up here.
 *
 * Invariant: the table is at most half full, and bounded. When it fills having missed more than it hit, it is dropped,
 * and tried again only after a long rest.
 */
import type { Term } from '../terms/term.ts';
import type { Value } from './definition.ts';

const FIRST_SLOTS = 64;
const MAX_SLOTS = 32_768;
const REST = 1_000_000;
/** Longer texts seldom repeat, and would make the table's size in bytes unbounded. */
const LONGEST_ARGUMENT = 256;
const LONGEST_RESULT = 1024;

export class Memo {
  /** An argument at each even index and its result after it, placed by linear probing. */
  private table: Value[] = emptyTable(FIRST_SLOTS);
  private size = 0;
  private hits = 0;
  private resting = 0;

  constructor(private readonly compute: (argument: Value) => Value) {}

  get(argument: Value): Value {
    if (this.resting > 0) this.resting--;
    else if (argument !== undefined) {
      const at = find(this.table, argument);
      if (this.table[at] === undefined) return this.remember(at, argument);
      // Kept a small integer: more hits than this change no decision.
      if (this.hits < MAX_SLOTS) this.hits++;
      return this.table[at + 1];
    }
    return this.compute(argument);
  }

  private remember(at: number, argument: Term): Value {
    const result = this.compute(argument);
    if (isLonger(argument, LONGEST_ARGUMENT) || isLonger(result, LONGEST_RESULT)) return result;
    this.table[at] = argument;
    this.table[at + 1] = result;
    if (++this.size * 4 >= this.table.length) this.makeRoom();
    return result;
  }

  private makeRoom(): void {
    const old = this.table;
    if (old.length >= 2 * MAX_SLOTS) {
      if (this.hits < this.size) this.resting = REST;
      this.table = emptyTable(FIRST_SLOTS);
      this.size = this.hits = 0;
      return;
    }
    this.table = emptyTable(old.length);
    for (let from = 0; from < old.length; from += 2) {
      const argument = old[from];
      if (argument === undefined) continue;
      const to = find(this.table, argument);
      this.table[to] = argument;
      this.table[to + 1] = old[from + 1];
    }
  }
}

/** A computed number has no text until it is asked for one, unless it is beyond the safe integers. */
function isLonger(term: Value, length: number): boolean {
  return term !== undefined && (!term.isNumeric || typeof term.units === 'bigint') && term.value.length > length;
}

function emptyTable(slots: number): Value[] {
  return new Array<Value>(2 * slots).fill(undefined);
}

/** The index of the argument, or of the free slot where it belongs. */
function find(table: readonly Value[], argument: Term): number {
  const mask = table.length - 1;
  let at = (argument.hash << 1) & mask;
  while (table[at] !== undefined && !argument.equals(table[at])) at = (at + 2) & mask;
  return at;
}
