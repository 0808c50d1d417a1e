/**
 * A uniform sample. Every solution draws a lot, and those with the least lots are kept; so a merge keeps the least of
 * both, in any order, and is as uniform as one pass. Copies of one value each draw their own.
 *
 * Lots follow from the seed and from all values so far, so two sides draw alike only if both are the same. In a sample
 * of distinct terms a lot is the term's hash, and must be the same everywhere.
 */
import type { Value } from '../../functions/definition.ts';
import { spend } from '../../functions/meter.ts';
import { compareTerms } from '../../terms/order.ts';
import type { Row } from '../../terms/row.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, isCount, isTerm, listOf, tupleOf } from '../../terms/shape.ts';
import { integer, type Term } from '../../terms/term.ts';
import { HASH_BITS, hashTerm, hashText, rehash } from './hash.ts';
import type { Sketch } from './sketch.ts';

const NAME = 'a sample';
const LOTS = 2 ** HASH_BITS;
const STATE = tupleOf(isCount, listOf(tupleOf(isCount, isTerm)));

type Draw = readonly [lot: number, term: Term];

export class Reservoir implements Sketch {
  /** Up to twice the size, between two trims. */
  private draws: Draw[] = [];
  /** A greater lot cannot be in the sample. */
  private bar = LOTS;
  private generator = 0;

  constructor(
    private readonly size: number,
    /** Defined for a sample of distinct terms: its seed. */
    private readonly distinctSeed: number | undefined,
  ) {}

  get form(): Sketch['form'] {
    return this.distinctSeed === undefined ? ['sample', this.size] : ['distinct sample', this.size, this.distinctSeed];
  }

  blank(): Sketch {
    return new Reservoir(this.size, this.distinctSeed);
  }

  seed(text: string): void {
    this.generator = hashText(text, 0);
  }

  add(term: Term, weight: number): void {
    if (this.distinctSeed !== undefined) {
      this.offer(rehash(hashTerm(term), this.distinctSeed), term);
      return;
    }
    this.generator = rehash(this.generator, term.hash);
    if (weight === 1) this.offer(rehash(this.generator, -1), term);
    else this.addCopies(term, weight);
  }

  merge({ draws }: Reservoir): void {
    spend(draws.length);
    for (const [lot, term] of draws) this.offer(lot, term);
  }

  errorBound(): Value {
    return undefined;
  }

  /** By lot, so that the first few are a uniform sample too. */
  rows(): Row[] {
    return this.trim().map(([, term]) => [term, integer(1)]);
  }

  save(): Saved {
    return [this.generator, this.trim().map(([lot, term], i, draws) => [i === 0 ? lot : lot - draws[i - 1][0], term])];
  }

  load(saved: Saved): void {
    const [generator, gaps] = checked(saved, STATE, NAME);
    this.generator = generator;
    let lot = 0;
    for (const [gap, term] of gaps) {
      lot += gap;
      this.offer(lot, term);
    }
    insist(lot < LOTS && gaps.length <= this.size, NAME);
  }

  /** Draws the copies' lots from the least up, and so only as many as can matter. */
  private addCopies(term: Term, copies: number): void {
    let share = 0;
    for (let i = 0; i < Math.min(copies, this.size) && share * LOTS <= this.bar; i++) {
      const chance = rehash(this.generator, -1 - i) / LOTS;
      share -= (1 - share) * Math.expm1(Math.log1p(-chance) / (copies - i));
      this.offer(Math.min(Math.floor(share * LOTS), LOTS - 1), term);
    }
  }

  private offer(lot: number, term: Term): void {
    if (lot <= this.bar && this.draws.push([lot, term]) >= 2 * this.size) this.trim();
  }

  private trim(): readonly Draw[] {
    spend(this.draws.length);
    let draws = this.draws.sort((a, b) => a[0] - b[0] || compareTerms(a[1], b[1]));
    if (this.distinctSeed !== undefined) draws = draws.filter(([, term], i, all) => !term.equals(all[i - 1]?.[1]));
    this.draws = draws.slice(0, this.size);
    if (draws.length >= this.size) this.bar = draws[this.size - 1][0];
    return this.draws;
  }
}
