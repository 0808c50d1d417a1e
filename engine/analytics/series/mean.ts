/**
 * A running, weighted mean of finite values.
 *
 * Invariant: it lies between the least and the greatest of them. So equal values give that very value, which keeps a
 * run a run, and a sum that overflows does no harm.
 */

const SHRINK = 2 ** -256;

export type SavedMean = readonly [weight: number, sum: number, shrunkSum: number, least: number, most: number];

export class Mean {
  private weight = 0;
  private sum = 0;
  private shrunkSum = 0;
  private least = Infinity;
  private most = -Infinity;

  add(value: number, weight = 1): void {
    this.weight += weight;
    this.sum += value * weight;
    this.shrunkSum += value * SHRINK * weight;
    this.least = Math.min(this.least, value);
    this.most = Math.max(this.most, value);
  }

  /** Undefined for no values. */
  get value(): number | undefined {
    if (this.weight === 0) return undefined;
    const mean = Number.isFinite(this.sum) ? this.sum / this.weight : this.shrunkSum / this.weight / SHRINK;
    return Math.min(Math.max(mean, this.least), this.most) + 0;
  }

  save(): SavedMean {
    return [this.weight, this.sum, this.shrunkSum, this.least, this.most];
  }

  load(saved: SavedMean): void {
    [this.weight, this.sum, this.shrunkSum, this.least, this.most] = saved;
  }
}

/** The value that is `before` away from `a` and `after` away from `b`, on the line between them. */
export function between(a: number, b: number, before = 1, after = 1): number {
  const mean = new Mean();
  mean.add(a, after);
  mean.add(b, before);
  return mean.value as number;
}
