/** Membership: a Bloom filter. A term sets `probes` bits, each at a place of its own hash. */
import type { Value } from '../../functions/definition.ts';
import { double, type Term } from '../../terms/term.ts';
import { hashTerm, rehash } from './hash.ts';
import { HashedSet } from './hashed-set.ts';
import type { Sketch } from './sketch.ts';

export const MOST_FILTER_BYTES = 8 * 2 ** 20;
const MOST_HASHES = 4096;

/** The least size at which so many terms give that rate of false positives. */
export function filterSize(capacity: number, error: number): [bytes: number, probes: number] {
  const probes = Math.max(1, Math.round(-Math.log2(error)));
  const bits = (-probes * capacity) / Math.log(1 - error ** (1 / probes));
  return [Math.ceil(bits / 8) + 1, probes];
}

export class BloomFilter extends HashedSet implements Sketch {
  constructor(
    private readonly bytes: number,
    private readonly probes: number,
  ) {
    super('a Bloom filter', bytes, Math.min(bytes >> 3, MOST_HASHES));
  }

  get form(): Sketch['form'] {
    return ['membership', this.bytes, this.probes];
  }

  blank(): Sketch {
    return new BloomFilter(this.bytes, this.probes);
  }

  mayContain(term: Term): boolean {
    const { cells } = this;
    const hash = hashTerm(term);
    if (cells === undefined) return this.hashes.has(hash);
    for (let probe = 0; probe < this.probes; probe++) {
      const bit = this.place(hash, probe);
      if ((cells[bit >> 3] & (1 << (bit & 7))) === 0) return false;
    }
    return true;
  }

  /** The rate of false positives as the filter stands, which passes the stated one once it is over its capacity. */
  errorBound(): Value {
    let set = 0;
    for (const cell of this.cells ?? []) for (let bits = cell; bits !== 0; bits &= bits - 1) set++;
    return double((set / (8 * this.bytes)) ** this.probes);
  }

  protected mark(cells: Uint8Array, hash: number): void {
    for (let probe = 0; probe < this.probes; probe++) {
      const bit = this.place(hash, probe);
      cells[bit >> 3] |= 1 << (bit & 7);
    }
  }

  protected unite(cells: Uint8Array, others: Uint8Array): void {
    for (let i = 0; i < cells.length; i++) cells[i] |= others[i];
  }

  protected pack(cells: Uint8Array): Uint8Array {
    return new Uint8Array(cells);
  }

  protected unpack(bytes: Uint8Array): Uint8Array {
    return new Uint8Array(bytes);
  }

  private place(hash: number, probe: number): number {
    return Math.floor((rehash(hash, probe) / 2 ** 53) * 8 * this.bytes);
  }
}
