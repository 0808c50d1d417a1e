/**
 * The numbers of a percentile, none of them NaN. `add` runs for each row of the grid benchmark.
 *
 * New values wait in a short list and are counted in batches, because a push is far cheaper than a look-up in one of
 * many cold tables, and a small tumbling window never needs the counts at all. After many changes a rank is found by
 * selection, in linear time; after few, as in a sliding window, in the order that `counted` keeps up.
 */
import { mix, type Term } from '../../terms/term.ts';
import { type SavedBag, TermBag } from './term-bag.ts';

const FIRST_BATCH = 4096;
const LEAST_BATCH = 64;
const MOST_REPEATS = 4;
/** About how many entries a selection goes through in the time that one change to a kept order takes. */
const ENTRIES_PER_CHANGE = 8;

export class NumberBag {
  private readonly counted = new TermBag();
  private waiting: Term[] = [];
  private batch = FIRST_BATCH;
  /** Since the last question. */
  private changes = 0;

  get size(): number {
    return this.counted.size + this.waiting.length;
  }

  add(term: Term, weight: number): void {
    this.changes++;
    if (weight !== 1) {
      this.countWaiting();
      this.counted.add(term, weight);
    } else if (this.waiting.push(term) >= this.batch) this.countWaiting();
  }

  addAll(other: NumberBag, sign: number): void {
    for (const term of other.waiting) this.add(term, sign);
    if (other.counted.size > 0) for (const { term, count } of other.counted.tallies()) this.add(term, sign * count);
  }

  /** The terms at two ranks, which are equal or next to each other. */
  between(low: number, high: number): [Term, Term] {
    const selects = this.changes * ENTRIES_PER_CHANGE >= this.counted.distinct + this.waiting.length;
    this.changes = 0;
    if (selects) return this.select(low, high);
    this.countWaiting();
    return [this.counted.at(low), this.counted.at(high)];
  }

  save(): SavedBag {
    this.countWaiting();
    return this.counted.save();
  }

  /** Rare values wait, since a pane that a worker has made is mostly asked one question and dropped. */
  load(saved: SavedBag): void {
    for (let i = 0; i < saved.length; i++) {
      const [term, count] = saved[i];
      if (count > MOST_REPEATS) this.counted.add(term, count);
      else for (let left = count; left > 0; left--) this.waiting.push(term);
    }
    this.changes += saved.length;
  }

  private countWaiting(): void {
    if (this.waiting.length === 0) return;
    for (const term of this.waiting) this.counted.add(term, 1);
    this.waiting = [];
    this.batch = Math.max(LEAST_BATCH, this.counted.distinct);
  }

  /** Selects by doubles, then orders exactly the few terms that round to the one found or to the next. */
  private select(low: number, high: number): [Term, Term] {
    const { waiting } = this;
    const tallies = this.counted.tallies();
    this.counted.forgetOrder();
    const each = (visit: (term: Term, count: number) => void): void => {
      for (let i = 0; i < waiting.length; i++) visit(waiting[i], 1);
      for (let i = 0; i < tallies.length; i++) visit(tallies[i].term, tallies[i].count);
    };
    const pairs = new Float64Array(2 * (waiting.length + tallies.length));
    let end = 0;
    each((term, count) => {
      pairs[end++] = term.number;
      pairs[end++] = count;
    });
    const { value, before, next } = quickselect(pairs, low);
    const near = new TermBag();
    each((term, count) => {
      if (term.number === value || term.number === next) near.add(term, count);
    });
    return [near.at(low - before), near.at(high - before)];
  }
}

/** Among pairs of a value and its count: the value at a rank, how many are less, and the least that is greater. */
function quickselect(pairs: Float64Array, rank: number): { value: number; before: number; next: number } {
  let end = pairs.length;
  let before = 0;
  let next = Infinity;
  for (;;) {
    const pivot = pairs[2 * (mix(end) % (end / 2))];
    let less = 0;
    let same = 0;
    for (let i = 0; i < end; i += 2) {
      less += Number(pairs[i] < pivot) * pairs[i + 1];
      same += Number(pairs[i] === pivot) * pairs[i + 1];
    }
    const goesDown = rank < before + less;
    if (!goesDown && rank < before + less + same) {
      for (let i = 0; i < end; i += 2) if (pairs[i] > pivot && pairs[i] < next) next = pairs[i];
      return { value: pivot, before: before + less, next };
    }
    if (goesDown) next = pivot;
    else before += less + same;
    // Keeps one side, with no branch for the processor to guess wrong half of the time.
    const sign = goesDown ? 1 : -1;
    let kept = 0;
    for (let i = 0; i < end; i += 2) {
      const value = pairs[i];
      pairs[kept] = value;
      pairs[kept + 1] = pairs[i + 1];
      kept += 2 * Number(sign * value < sign * pivot);
    }
    end = kept;
  }
}
