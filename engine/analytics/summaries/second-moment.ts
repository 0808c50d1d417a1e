/**
 * The sum of the squares of the terms' counts, F₂: the sketch of Alon, Matias and Szegedy, in the form where a term
 * adds ±1 to one counter. The sum of the counters' squares has the mean F₂, and a variance of at most 2 F₂² / width.
 *
 * It is linear, so it is its own total.
 */
import type { Value } from '../../functions/definition.ts';
import { addUnits, multiplyUnits, type Units } from '../../terms/exact.ts';
import type { Saved } from '../../terms/saved.ts';
import { double, integer, type Term } from '../../terms/term.ts';
import { Counters } from './counters.ts';
import { hashTerm, WORD } from './hash.ts';
import type { Sketch, Total } from './sketch.ts';

export function widthFor(error: number): number {
  return Math.ceil(2 / (error * error));
}

export class SecondMoment implements Sketch, Total {
  private readonly counters = new Counters();

  constructor(private readonly width: number) {}

  get form(): Sketch['form'] {
    return ['moment', this.width];
  }

  blank(): SecondMoment {
    return new SecondMoment(this.width);
  }

  total(): Total {
    return this.blank();
  }

  sketch(): Sketch {
    return this;
  }

  add(term: Term, weight: number): void {
    const hash = hashTerm(term);
    this.counters.add((hash >>> 0) % this.width, (hash / WORD) & 1 ? weight : -weight);
  }

  merge(other: SecondMoment): void {
    this.counters.addAll(other.counters, 1);
  }

  subtract(other: SecondMoment): void {
    this.counters.addAll(other.counters, -1);
  }

  estimate(): Value {
    let sum: Units = 0;
    for (const count of this.counters.values()) sum = addUnits(sum, multiplyUnits(count, count));
    return integer(sum);
  }

  errorBound(): Value {
    return double(Math.sqrt(2 / this.width));
  }

  save(): Saved {
    return this.counters.save();
  }

  load(saved: Saved): void {
    this.counters.load(saved, 'a second moment', (index) => index >= 0 && index < this.width);
  }
}
