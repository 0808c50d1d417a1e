/**
 * The number of distinct terms: HyperLogLog, read with Ertl's improved estimator (arXiv:1702.01284), which needs no
 * table of corrections. A register holds the greatest rank among its hashes: one more than their leading zeros.
 */
import type { Value } from '../../functions/definition.ts';
import { double, integer } from '../../terms/term.ts';
import { HASH_BITS, WORD } from './hash.ts';
import { HashedSet } from './hashed-set.ts';
import type { Sketch } from './sketch.ts';

/** The standard error is this over the root of the number of registers. */
const SPREAD = 1.04;
const HIGH_BITS = HASH_BITS - 32;

export function precisionFor(error: number): number {
  return Math.ceil(2 * Math.log2(SPREAD / error));
}

export class HyperLogLog extends HashedSet implements Sketch {
  /** It has 2^precision registers. An eighth as many hashes take about the same bytes. */
  constructor(private readonly precision: number) {
    super('a distinct count', 1 << precision, 1 << (precision - 3));
  }

  get form(): Sketch['form'] {
    return ['distinct', this.precision];
  }

  blank(): Sketch {
    return new HyperLogLog(this.precision);
  }

  errorBound(): Value {
    return double(this.cells === undefined ? 0 : SPREAD / Math.sqrt(this.cells.length));
  }

  estimate(): Value {
    const { cells, topRank } = this;
    if (cells === undefined) return integer(this.hashes.size);
    const size = cells.length;
    const histogram = new Uint32Array(topRank + 1);
    for (let i = 0; i < size; i++) histogram[cells[i]]++;
    // The estimator's term for full registers is left out: it matters only near 2^53 terms.
    let sum = 0;
    for (let rank = topRank; rank > 0; rank--) sum = (sum + histogram[rank]) / 2;
    sum += size * sigma(histogram[0] / size);
    // With few registers the limit of the constant would be too high, by this factor.
    const estimate = (size * size) / (2 * Math.LN2 * sum) / (1 + 1.079 / size);
    return integer(Math.min(Math.round(estimate), Number.MAX_SAFE_INTEGER));
  }

  private get topRank(): number {
    return HASH_BITS - this.precision + 1;
  }

  protected mark(cells: Uint8Array, hash: number): void {
    const high = (hash / WORD) | 0;
    const low = hash >>> 0;
    const zeros =
      high === 0 ? HIGH_BITS + Math.clz32(low >>> this.precision) - this.precision : Math.clz32(high) - 32 + HIGH_BITS;
    const register = low & (cells.length - 1);
    if (cells[register] <= zeros) cells[register] = zeros + 1;
  }

  protected unite(cells: Uint8Array, others: Uint8Array): void {
    for (let i = 0; i < cells.length; i++) {
      // The greater of two, with no branch for the processor to guess wrong half of the time.
      const difference = cells[i] - others[i];
      cells[i] -= difference & (difference >> 31);
    }
  }

  /** Four registers in three bytes. */
  protected pack(cells: Uint8Array): Uint8Array {
    const bytes = new Uint8Array((cells.length / 4) * 3);
    for (let from = 0, to = 0; from < cells.length; from += 4) {
      for (let i = 0; i < 3; i++) bytes[to++] = cells[from + i] | ((cells[from + 3] >> (2 * i)) << 6);
    }
    return bytes;
  }

  protected unpack(bytes: Uint8Array): Uint8Array | undefined {
    if (bytes.length !== 3 << (this.precision - 2)) return undefined;
    const cells = new Uint8Array(1 << this.precision);
    for (let from = 0, to = 0; to < cells.length; to += 4) {
      for (let i = 0; i < 3; i++, from++) {
        cells[to + i] = bytes[from] & 63;
        cells[to + 3] |= (bytes[from] >> 6) << (2 * i);
      }
    }
    const { topRank } = this;
    return cells.every((rank) => rank <= topRank) ? cells : undefined;
  }
}

/** x + Σ x^(2^k) × 2^(k−1), for the share x of registers that are empty. */
function sigma(share: number): number {
  if (share === 1) return Infinity;
  let sum = share;
  for (let power = share * share, factor = 1; sum + power * factor > sum; power *= power, factor *= 2)
    sum += power * factor;
  return sum;
}
