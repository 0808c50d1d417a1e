/**
 * What HyperLogLog and the Bloom filter share. While there are few terms it keeps their hashes, and is small and exact.
 * After that it marks cells.
 *
 * Invariant: it has cells exactly when it has met more than `mostHashes` hashes, so no order or grouping shows in it.
 */
import { reserve, spend } from '../../functions/meter.ts';
import type { Saved } from '../../terms/saved.ts';
import { checked, insist, isBytes, isCount, listOf } from '../../terms/shape.ts';
import type { Term } from '../../terms/term.ts';
import { hashTerm } from './hash.ts';

const CELLS_A_ROW = 64;
const GAPS = listOf(isCount);

export abstract class HashedSet {
  protected readonly hashes = new Set<number>();
  protected cells: Uint8Array | undefined = undefined;

  constructor(
    private readonly name: string,
    private readonly cellCount: number,
    private readonly mostHashes: number,
  ) {}

  protected abstract mark(cells: Uint8Array, hash: number): void;
  protected abstract unite(cells: Uint8Array, others: Uint8Array): void;
  protected abstract pack(cells: Uint8Array): Uint8Array;
  /** Undefined for bytes that `pack` could not have given. */
  protected abstract unpack(bytes: Uint8Array): Uint8Array | undefined;

  add(term: Term): void {
    this.addHash(hashTerm(term));
  }

  merge(given: object): void {
    const other = given as HashedSet;
    spend(other.cells === undefined ? other.hashes.size : this.cellCount / CELLS_A_ROW);
    if (other.cells !== undefined) this.unite(this.cells ?? this.makeCells(), other.cells);
    else for (const hash of other.hashes) this.addHash(hash);
  }

  /** The packed cells, or the gaps between the hashes in order. */
  save(): Saved {
    if (this.cells !== undefined) return this.pack(this.cells);
    const sorted = Float64Array.from(this.hashes).sort();
    return Array.from(sorted, (hash, i) => (i === 0 ? hash : hash - sorted[i - 1]));
  }

  load(saved: Saved): void {
    if (isBytes(saved)) {
      this.cells = this.unpack(saved);
      insist(this.cells?.length === this.cellCount, this.name);
      return;
    }
    const gaps = checked(saved, GAPS, this.name);
    let hash = 0;
    for (const gap of gaps) {
      hash += gap;
      this.hashes.add(hash);
    }
    insist(isCount(hash) && this.hashes.size === gaps.length && gaps.length <= this.mostHashes, this.name);
  }

  private addHash(hash: number): void {
    if (this.cells !== undefined) this.mark(this.cells, hash);
    else if (this.hashes.add(hash).size > this.mostHashes) this.makeCells();
  }

  private makeCells(): Uint8Array {
    reserve(this.cellCount);
    const cells = new Uint8Array(this.cellCount);
    for (const hash of this.hashes) this.mark(cells, hash);
    this.hashes.clear();
    this.cells = cells;
    return cells;
  }
}
