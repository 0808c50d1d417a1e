/** Numbered counters, of which only those that are not zero take any room. */
import { spend } from '../../functions/meter.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, isWhole, listOf } from '../../terms/shape.ts';

const WHOLES = listOf(isWhole);

export class Counters extends Map<number, number> {
  add(index: number, change: number): void {
    const count = (this.get(index) ?? 0) + change;
    if (count === 0) this.delete(index);
    else this.set(index, count);
  }

  addAll(other: Counters, sign: number): void {
    spend(other.size);
    for (const [index, count] of other) this.add(index, sign * count);
  }

  /** The indexes in use, in order. */
  indexes(): Int32Array {
    return Int32Array.from(this.keys()).sort();
  }

  /** In turn, how far an index is from the one before, and its count. */
  save(): Saved {
    const saved: number[] = [];
    let before = 0;
    for (const index of this.indexes()) {
      saved.push(index - before, this.get(index) as number);
      before = index;
    }
    return saved;
  }

  load(saved: unknown, what: string, fits: (index: number, count: number) => boolean): void {
    const numbers = checked(saved, WHOLES, what);
    insist(numbers.length % 2 === 0, what);
    for (let i = 0, index = 0; i < numbers.length; i += 2) {
      index += numbers[i];
      insist((i === 0 || numbers[i] > 0) && numbers[i + 1] !== 0 && fits(index, numbers[i + 1]), what);
      this.set(index, numbers[i + 1]);
    }
  }
}
