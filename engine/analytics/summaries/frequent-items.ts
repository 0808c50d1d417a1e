/**
 * Frequent items: Misra–Gries with k counters. Whenever there are more, the (k+1)-th largest count is taken from all.
 *
 * Invariant: a term's counter, or 0 if it has none, is at most `missed` below its true count, and never above it.
 * Each cut takes itself from k + 1 counters or more, so (k + 1) × `missed` + the counters' sum ≤ `seen`.
 */
import { SAVED_BAG, TermBag } from '../../functions/aggregate/term-bag.ts';
import type { Value } from '../../functions/definition.ts';
import { spend } from '../../functions/meter.ts';
import { compareTerms } from '../../terms/order.ts';
import type { Row } from '../../terms/row.ts';
import { type RowEntry, RowMap } from '../../terms/row-map.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, isCount, tupleOf } from '../../terms/shape.ts';
import { integer, type Term } from '../../terms/term.ts';
import type { Sketch, Total } from './sketch.ts';

const NAME = 'frequent items';
const STATE = tupleOf(isCount, isCount, SAVED_BAG);

export class FrequentItems implements Sketch {
  seen = 0;
  missed = 0;
  readonly counters = new TermBag();

  constructor(private readonly size: number) {}

  get form(): Sketch['form'] {
    return ['frequent', this.size];
  }

  blank(): Sketch {
    return new FrequentItems(this.size);
  }

  total(): Total {
    return new FrequentTotal(this.size);
  }

  add(term: Term, weight: number): void {
    this.seen += weight;
    this.counters.add(term, weight);
    if (this.counters.distinct > this.size) this.cut();
  }

  merge(other: FrequentItems): void {
    spend(other.counters.distinct);
    this.seen += other.seen;
    this.missed += other.missed;
    this.counters.addAll(other.counters, 1);
    if (this.counters.distinct > this.size) this.cut();
  }

  errorBound(): Value {
    return integer(this.missed);
  }

  rows(): Row[] {
    return this.ranked().map(([term, count]) => [term, integer(count), integer(count + this.missed)]);
  }

  save(): Saved {
    return [this.seen, this.missed, this.ranked()];
  }

  load(saved: Saved): void {
    const [seen, missed, counters] = checked(saved, STATE, NAME);
    this.seen = seen;
    this.missed = missed;
    this.counters.load(counters);
    insist(counters.length <= this.size && (this.size + 1) * missed + this.counters.size <= seen, NAME);
  }

  private ranked(): (readonly [Term, number])[] {
    spend(this.counters.distinct);
    return this.counters.save().toSorted((a, b) => b[1] - a[1] || compareTerms(a[0], b[0]));
  }

  private cut(): void {
    const tallies = this.counters.tallies();
    spend(tallies.length);
    const counts = new Float64Array(tallies.length);
    for (let i = 0; i < counts.length; i++) counts[i] = tallies[i].count;
    const cut = counts.sort()[counts.length - 1 - this.size];
    for (const { term, count } of tallies) this.counters.add(term, -Math.min(count, cut));
    this.missed += cut;
  }
}

/** Sums counters with no cut, and cuts once for a report. Terms are filed by count, so that reads only the top ones. */
class FrequentTotal implements Total {
  private seen = 0;
  private missed = 0;
  private readonly counts = new RowMap<number>();
  private readonly byCount = new Map<number, Set<RowEntry<number>>>();

  constructor(private readonly size: number) {}

  add(term: Term, weight: number): void {
    this.seen += weight;
    this.count(term, weight);
  }

  merge(other: FrequentItems): void {
    this.addAll(other, 1);
  }

  subtract(other: FrequentItems): void {
    this.addAll(other, -1);
  }

  sketch(): Sketch {
    const sketch = new FrequentItems(this.size);
    const kept: RowEntry<number>[] = [];
    let cut = 0;
    for (const count of Float64Array.from(this.byCount.keys()).sort().reverse()) {
      const entries = this.byCount.get(count) as Set<RowEntry<number>>;
      if (kept.length + entries.size > this.size) {
        cut = count;
        break;
      }
      for (const entry of entries) kept.push(entry);
    }
    for (const { key, value } of kept) sketch.counters.add(key[0] as Term, value - cut);
    sketch.seen = this.seen;
    sketch.missed = this.missed + cut;
    return sketch;
  }

  save(): Saved {
    return [this.seen, this.missed, Array.from(this.counts, ({ key, value }) => [key[0], value])];
  }

  load(saved: Saved): void {
    const [seen, missed, counts] = checked(saved, STATE, NAME);
    this.seen = seen;
    this.missed = missed;
    for (const [term, count] of counts) this.count(term, count);
  }

  private addAll({ seen, missed, counters }: FrequentItems, sign: number): void {
    spend(counters.distinct);
    this.seen += sign * seen;
    this.missed += sign * missed;
    for (const { term, count } of counters.tallies()) this.count(term, sign * count);
  }

  private count(term: Term, change: number): void {
    const { counts, byCount } = this;
    const entry = counts.ensure([term], () => 0);
    const peers = byCount.get(entry.value);
    if (peers?.delete(entry) && peers.size === 0) byCount.delete(entry.value);
    entry.value += change;
    if (entry.value === 0) counts.remove(entry);
    else if (byCount.get(entry.value)?.add(entry) === undefined) byCount.set(entry.value, new Set([entry]));
  }
}
