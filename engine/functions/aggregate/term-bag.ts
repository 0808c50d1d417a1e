/**
 * A multiset of terms that can tell the one at any rank. It holds each distinct term once, so a week of temperatures is
 * a few thousand entries. The order is worked out at the first question, and from then on kept up.
 *
 * Invariant: no entry has a count of zero.
 */
import { isPositive, isTerm, listOf, type Shape, tupleOf } from '../../terms/shape.ts';
import type { Term } from '../../terms/term.ts';
import { compareTallies, Ranking, type Tally } from './ranking.ts';

interface Entry extends Tally {
  readonly hash: number;
  chain: Entry | undefined;
}

export type SavedBag = readonly (readonly [term: Term, count: number])[];

export const SAVED_BAG: Shape<SavedBag> = listOf(tupleOf(isTerm, isPositive));

const FIRST_CAPACITY = 4;

export class TermBag {
  /** Counting repeats. */
  size = 0;
  distinct = 0;
  private buckets = new Array<Entry | undefined>(FIRST_CAPACITY);
  private ranking: Ranking | undefined = undefined;

  add(term: Term, weight: number): void {
    const { hash } = term;
    let entry = this.buckets[hash & (this.buckets.length - 1)];
    while (entry !== undefined && !(entry.hash === hash && term.equals(entry.term))) entry = entry.chain;
    entry ??= this.insert(term, hash);
    entry.count += weight;
    this.size += weight;
    if (entry.count === 0) this.remove(entry);
    this.ranking?.update(entry, weight);
  }

  addAll(other: TermBag, sign: number): void {
    for (const { term, count } of other.entries()) this.add(term, sign * count);
  }

  /** The term at a rank, which counts from 0 and is less than `size`. */
  at(rank: number): Term {
    this.ranking ??= new Ranking(this.entries());
    return this.ranking.at(rank);
  }

  /** Stops keeping the order up, until the next question. */
  forgetOrder(): void {
    this.ranking = undefined;
  }

  /** In no particular order. */
  tallies(): readonly Tally[] {
    return this.entries();
  }

  /** In term order. */
  sorted(): readonly Tally[] {
    return this.entries().sort(compareTallies);
  }

  save(): SavedBag {
    return this.entries().map(({ term, count }) => [term, count]);
  }

  load(saved: SavedBag): void {
    for (const [term, count] of saved) this.add(term, count);
  }

  private entries(): Entry[] {
    const entries: Entry[] = [];
    for (let i = 0; i < this.buckets.length; i++) {
      for (let entry = this.buckets[i]; entry !== undefined; entry = entry.chain) entries.push(entry);
    }
    return entries;
  }

  private insert(term: Term, hash: number): Entry {
    if (this.distinct >= this.buckets.length) this.rehash(this.buckets.length * 4);
    const number = term.isNumeric ? term.number : Number.NaN;
    const entry: Entry = { term, number, count: 0, block: undefined, hash, chain: undefined };
    this.link(entry);
    this.distinct++;
    return entry;
  }

  private remove(entry: Entry): void {
    const slot = entry.hash & (this.buckets.length - 1);
    let before = this.buckets[slot] as Entry;
    if (before === entry) this.buckets[slot] = entry.chain;
    else {
      while (before.chain !== entry) before = before.chain as Entry;
      before.chain = entry.chain;
    }
    this.distinct--;
    if (this.buckets.length > 16 * (this.distinct + FIRST_CAPACITY)) this.rehash(this.buckets.length / 4);
  }

  private link(entry: Entry): void {
    const slot = entry.hash & (this.buckets.length - 1);
    entry.chain = this.buckets[slot];
    this.buckets[slot] = entry;
  }

  private rehash(capacity: number): void {
    const entries = this.entries();
    this.buckets = new Array(capacity);
    for (const entry of entries) this.link(entry);
  }
}
